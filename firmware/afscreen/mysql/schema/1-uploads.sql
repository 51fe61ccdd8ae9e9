-- A device's only way in: `add_<table>(device id, checksum, the store's columns in order)`.
-- These run with the rights of whoever created them, so a device needs none on any table.
--
-- Values arrive as text or bytes, so that both ends hash the same thing. The checksum is the
-- SHA-256 of the values' own SHA-256s, in hex, joined by commas; a NULL's is empty.

DROP PROCEDURE IF EXISTS admit;
CREATE PROCEDURE admit(p_device_id TEXT, p_checksum TEXT, p_digests TEXT)
BEGIN
    -- USER() is the caller. Any account but a device's got here by an administrator's rights.
    DECLARE caller TEXT DEFAULT SUBSTRING_INDEX(USER(), '@', 1);
    IF LEFT(caller, 4) = 'afd_'
        AND NOT EXISTS (SELECT 1 FROM devices WHERE id = p_device_id AND account = caller)
    THEN
        SIGNAL SQLSTATE '45000'
            SET MYSQL_ERRNO = 30001, MESSAGE_TEXT = 'the account belongs to another device';
    END IF;
    IF NOT (p_checksum <=> SHA2(p_digests, 256)) THEN
        SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'its checksum does not match its content';
    END IF;
END;

-- The id is taken. That is a success only if this device has sent this very record before.
DROP PROCEDURE IF EXISTS admit_repeat;
CREATE PROCEDURE admit_repeat(p_is_same BOOLEAN)
BEGIN
    IF NOT p_is_same THEN
        SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'a different record has the same id';
    END IF;
END;

-- No record is older than afscreen, or from the future by more than two clocks may drift apart.
DROP PROCEDURE IF EXISTS judge_clock;
CREATE PROCEDURE judge_clock(p_time TEXT, INOUT p_trusted TEXT)
BEGIN
    DECLARE stated DATETIME DEFAULT REPLACE(LEFT(p_time, 19), 'T', ' ');
    IF stated NOT BETWEEN '2025-01-01' AND UTC_TIMESTAMP() + INTERVAL 10 MINUTE THEN
        SET p_trusted = '0';
    END IF;
END;

DROP PROCEDURE IF EXISTS add_screens;
CREATE PROCEDURE add_screens(
    p_device_id TEXT, p_checksum TEXT, p_id TEXT, p_recorded_at TEXT, p_clock_trusted TEXT,
    p_patient_code TEXT, p_simulated TEXT, p_verdict TEXT, p_heart_rate_bpm TEXT, p_provenance TEXT,
    p_result MEDIUMTEXT, p_fs TEXT, p_mv_per_count TEXT, p_rest_counts TEXT, p_counts MEDIUMBLOB,
    p_lead_off MEDIUMBLOB
)
BEGIN
    DECLARE EXIT HANDLER FOR 1062 CALL admit_repeat(EXISTS (
        SELECT 1 FROM screens
        WHERE id = p_id AND device_id = p_device_id AND checksum = p_checksum
    ));
    CALL admit(p_device_id, p_checksum, CONCAT_WS(',',
        SHA2(p_id, 256), SHA2(p_recorded_at, 256), SHA2(p_clock_trusted, 256),
        SHA2(p_patient_code, 256), SHA2(p_simulated, 256), SHA2(p_verdict, 256),
        IFNULL(SHA2(p_heart_rate_bpm, 256), ''), SHA2(p_provenance, 256), SHA2(p_result, 256),
        SHA2(p_fs, 256), SHA2(p_mv_per_count, 256), SHA2(p_rest_counts, 256), SHA2(p_counts, 256),
        SHA2(p_lead_off, 256)
    ));
    CALL judge_clock(p_recorded_at, p_clock_trusted);
    INSERT INTO screens (
        device_id, received_at, checksum, id, recorded_at, clock_trusted, patient_code, simulated,
        verdict, heart_rate_bpm, provenance, result, fs, mv_per_count, rest_counts, counts, lead_off
    ) VALUES (
        p_device_id, UTC_TIMESTAMP(6), p_checksum, p_id, p_recorded_at, p_clock_trusted,
        p_patient_code, p_simulated, p_verdict, p_heart_rate_bpm, p_provenance, p_result, p_fs,
        p_mv_per_count, p_rest_counts, p_counts, p_lead_off
    );
END;

DROP PROCEDURE IF EXISTS add_sessions;
CREATE PROCEDURE add_sessions(
    p_device_id TEXT, p_checksum TEXT, p_id TEXT, p_monitor TEXT, p_started_at TEXT,
    p_clock_trusted TEXT, p_patient_code TEXT, p_simulated TEXT
)
BEGIN
    DECLARE EXIT HANDLER FOR 1062 CALL admit_repeat(EXISTS (
        SELECT 1 FROM sessions
        WHERE id = p_id AND device_id = p_device_id AND checksum = p_checksum
    ));
    CALL admit(p_device_id, p_checksum, CONCAT_WS(',',
        SHA2(p_id, 256), SHA2(p_monitor, 256), SHA2(p_started_at, 256), SHA2(p_clock_trusted, 256),
        SHA2(p_patient_code, 256), SHA2(p_simulated, 256)
    ));
    CALL judge_clock(p_started_at, p_clock_trusted);
    INSERT INTO sessions (
        device_id, received_at, checksum, id, monitor, started_at, clock_trusted, patient_code,
        simulated
    ) VALUES (
        p_device_id, UTC_TIMESTAMP(6), p_checksum, p_id, p_monitor, p_started_at, p_clock_trusted,
        p_patient_code, p_simulated
    );
END;

DROP PROCEDURE IF EXISTS add_map_trends;
CREATE PROCEDURE add_map_trends(
    p_device_id TEXT, p_checksum TEXT, p_id TEXT, p_session_id TEXT, p_start_s TEXT,
    p_duration_s TEXT, p_state TEXT, p_events TEXT, p_valid_events TEXT, p_cl_ms TEXT,
    p_mapd75_ms TEXT, p_nmapd75_percent TEXT, p_nmap_gradient_percent TEXT, p_delta_cl_ms TEXT,
    p_delta_mapd75_ms TEXT, p_morphology_threat TEXT, p_rhythm_threat TEXT, p_morphology_level TEXT,
    p_rhythm_level TEXT
)
BEGIN
    DECLARE EXIT HANDLER FOR 1062 CALL admit_repeat(EXISTS (
        SELECT 1 FROM map_trends
        WHERE id = p_id AND device_id = p_device_id AND checksum = p_checksum
    ));
    CALL admit(p_device_id, p_checksum, CONCAT_WS(',',
        SHA2(p_id, 256), SHA2(p_session_id, 256), SHA2(p_start_s, 256), SHA2(p_duration_s, 256),
        SHA2(p_state, 256), SHA2(p_events, 256), SHA2(p_valid_events, 256),
        IFNULL(SHA2(p_cl_ms, 256), ''), IFNULL(SHA2(p_mapd75_ms, 256), ''),
        IFNULL(SHA2(p_nmapd75_percent, 256), ''), IFNULL(SHA2(p_nmap_gradient_percent, 256), ''),
        IFNULL(SHA2(p_delta_cl_ms, 256), ''), IFNULL(SHA2(p_delta_mapd75_ms, 256), ''),
        IFNULL(SHA2(p_morphology_threat, 256), ''), IFNULL(SHA2(p_rhythm_threat, 256), ''),
        IFNULL(SHA2(p_morphology_level, 256), ''), IFNULL(SHA2(p_rhythm_level, 256), '')
    ));
    INSERT INTO map_trends (
        device_id, received_at, checksum, id, session_id, start_s, duration_s, state, events,
        valid_events, cl_ms, mapd75_ms, nmapd75_percent, nmap_gradient_percent, delta_cl_ms,
        delta_mapd75_ms, morphology_threat, rhythm_threat, morphology_level, rhythm_level
    ) VALUES (
        p_device_id, UTC_TIMESTAMP(6), p_checksum, p_id, p_session_id, p_start_s, p_duration_s,
        p_state, p_events, p_valid_events, p_cl_ms, p_mapd75_ms, p_nmapd75_percent,
        p_nmap_gradient_percent, p_delta_cl_ms, p_delta_mapd75_ms, p_morphology_threat,
        p_rhythm_threat, p_morphology_level, p_rhythm_level
    );
END;

DROP PROCEDURE IF EXISTS add_map_alarms;
CREATE PROCEDURE add_map_alarms(
    p_device_id TEXT, p_checksum TEXT, p_id TEXT, p_session_id TEXT, p_time_s TEXT, p_cause TEXT,
    p_action TEXT
)
BEGIN
    DECLARE EXIT HANDLER FOR 1062 CALL admit_repeat(EXISTS (
        SELECT 1 FROM map_alarms
        WHERE id = p_id AND device_id = p_device_id AND checksum = p_checksum
    ));
    CALL admit(p_device_id, p_checksum, CONCAT_WS(',',
        SHA2(p_id, 256), SHA2(p_session_id, 256), SHA2(p_time_s, 256), SHA2(p_cause, 256),
        SHA2(p_action, 256)
    ));
    INSERT INTO map_alarms (
        device_id, received_at, checksum, id, session_id, time_s, cause, action
    ) VALUES (
        p_device_id, UTC_TIMESTAMP(6), p_checksum, p_id, p_session_id, p_time_s, p_cause, p_action
    );
END;

DROP PROCEDURE IF EXISTS add_risk_windows;
CREATE PROCEDURE add_risk_windows(
    p_device_id TEXT, p_checksum TEXT, p_id TEXT, p_session_id TEXT, p_start_s TEXT,
    p_risk_index TEXT, p_parameters TEXT, p_reasons TEXT, p_drivers TEXT, p_algorithm TEXT
)
BEGIN
    DECLARE EXIT HANDLER FOR 1062 CALL admit_repeat(EXISTS (
        SELECT 1 FROM risk_windows
        WHERE id = p_id AND device_id = p_device_id AND checksum = p_checksum
    ));
    CALL admit(p_device_id, p_checksum, CONCAT_WS(',',
        SHA2(p_id, 256), SHA2(p_session_id, 256), SHA2(p_start_s, 256),
        IFNULL(SHA2(p_risk_index, 256), ''), SHA2(p_parameters, 256), SHA2(p_reasons, 256),
        SHA2(p_drivers, 256), SHA2(p_algorithm, 256)
    ));
    INSERT INTO risk_windows (
        device_id, received_at, checksum, id, session_id, start_s, risk_index, parameters, reasons,
        drivers, algorithm
    ) VALUES (
        p_device_id, UTC_TIMESTAMP(6), p_checksum, p_id, p_session_id, p_start_s, p_risk_index,
        p_parameters, p_reasons, p_drivers, p_algorithm
    );
END;
