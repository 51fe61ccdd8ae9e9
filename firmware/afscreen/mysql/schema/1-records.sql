-- The tables of a device's store (store/schema), under the same names, and in each:
--   sequence     the order of arrival
--   device_id    the store that the record came from
--   received_at  the server's time, UTC
--   checksum     see 1-uploads.sql
-- A device's times stay as the ISO 8601 text that it sent. `clock_trusted` is 0 if the device
-- doubted its clock, or if the server finds the time impossible.

CREATE TABLE IF NOT EXISTS devices (
    id       CHAR(32) PRIMARY KEY,
    name     VARCHAR(64) NOT NULL,
    account  VARCHAR(32) UNIQUE,  -- NULL once the device is removed
    added_at DATETIME NOT NULL
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS screens (
    sequence       BIGINT AUTO_INCREMENT PRIMARY KEY,
    id             CHAR(32) NOT NULL UNIQUE,
    device_id      CHAR(32) NOT NULL,
    received_at    DATETIME(6) NOT NULL,
    checksum       CHAR(64) NOT NULL,
    recorded_at    VARCHAR(32) NOT NULL,
    clock_trusted  BOOLEAN NOT NULL,
    patient_code   VARCHAR(32) NOT NULL,
    simulated      BOOLEAN NOT NULL,
    verdict        VARCHAR(16) NOT NULL,
    heart_rate_bpm DOUBLE,
    provenance     TEXT NOT NULL,
    result         MEDIUMTEXT NOT NULL,
    fs             DOUBLE NOT NULL,
    mv_per_count   DOUBLE NOT NULL,
    rest_counts    DOUBLE NOT NULL,
    counts         MEDIUMBLOB NOT NULL,
    lead_off       MEDIUMBLOB NOT NULL,
    reviewed       BOOLEAN NOT NULL DEFAULT 0,  -- set by the review page
    is_af          BOOLEAN AS (verdict = 'af') STORED,
    CONSTRAINT screens_verdict
        CHECK (verdict IN ('af', 'sinus', 'other', 'inconclusive', 'unreadable')),
    CONSTRAINT screens_json CHECK (JSON_VALID(provenance) AND JSON_VALID(result)),
    -- For the work list: ORDER BY is_af DESC, sequence DESC. Each index ends in the other filters,
    -- so that a page's keys and the count need no row, which is some 10 kB.
    INDEX screens_by_urgency (is_af, sequence, verdict, reviewed, simulated),
    INDEX screens_by_review (reviewed, is_af, sequence, verdict, simulated),
    INDEX screens_by_verdict (verdict, is_af, sequence, reviewed, simulated),
    INDEX screens_by_device (device_id, is_af, sequence, verdict, reviewed, simulated),
    INDEX screens_by_patient (patient_code, is_af, sequence, verdict, reviewed, simulated)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS sessions (
    sequence      BIGINT AUTO_INCREMENT PRIMARY KEY,
    id            CHAR(32) NOT NULL UNIQUE,
    device_id     CHAR(32) NOT NULL,
    received_at   DATETIME(6) NOT NULL,
    checksum      CHAR(64) NOT NULL,
    monitor       VARCHAR(16) NOT NULL,
    started_at    VARCHAR(32) NOT NULL,
    clock_trusted BOOLEAN NOT NULL,
    patient_code  VARCHAR(32) NOT NULL,
    simulated     BOOLEAN NOT NULL,
    CONSTRAINT sessions_monitor CHECK (monitor IN ('map', 'risk')),
    -- The tables below refer to this pair, so that a device can add only to its own sessions.
    UNIQUE INDEX sessions_by_owner (id, device_id),
    INDEX sessions_by_patient (patient_code, sequence)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS map_trends (
    sequence              BIGINT AUTO_INCREMENT PRIMARY KEY,
    id                    CHAR(32) NOT NULL UNIQUE,
    device_id             CHAR(32) NOT NULL,
    received_at           DATETIME(6) NOT NULL,
    checksum              CHAR(64) NOT NULL,
    session_id            CHAR(32) NOT NULL,
    start_s               DOUBLE NOT NULL,
    duration_s            DOUBLE NOT NULL,
    state                 VARCHAR(16) NOT NULL,
    events                INT NOT NULL,
    valid_events          INT NOT NULL,
    cl_ms                 DOUBLE,
    mapd75_ms             DOUBLE,
    nmapd75_percent       DOUBLE,
    nmap_gradient_percent DOUBLE,
    delta_cl_ms           DOUBLE,
    delta_mapd75_ms       DOUBLE,
    morphology_threat     INT,
    rhythm_threat         INT,
    morphology_level      VARCHAR(16),
    rhythm_level          VARCHAR(16),
    FOREIGN KEY (session_id, device_id) REFERENCES sessions (id, device_id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS map_alarms (
    sequence    BIGINT AUTO_INCREMENT PRIMARY KEY,
    id          CHAR(32) NOT NULL UNIQUE,
    device_id   CHAR(32) NOT NULL,
    received_at DATETIME(6) NOT NULL,
    checksum    CHAR(64) NOT NULL,
    session_id  CHAR(32) NOT NULL,
    time_s      DOUBLE NOT NULL,
    cause       VARCHAR(32) NOT NULL,
    action      VARCHAR(32) NOT NULL,
    FOREIGN KEY (session_id, device_id) REFERENCES sessions (id, device_id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS risk_windows (
    sequence    BIGINT AUTO_INCREMENT PRIMARY KEY,
    id          CHAR(32) NOT NULL UNIQUE,
    device_id   CHAR(32) NOT NULL,
    received_at DATETIME(6) NOT NULL,
    checksum    CHAR(64) NOT NULL,
    session_id  CHAR(32) NOT NULL,
    start_s     DOUBLE NOT NULL,
    risk_index  DOUBLE,
    parameters  TEXT NOT NULL,
    reasons     TEXT NOT NULL,
    drivers     TEXT NOT NULL,
    algorithm   VARCHAR(255) NOT NULL,
    CONSTRAINT risk_windows_json
        CHECK (JSON_VALID(parameters) AND JSON_VALID(reasons) AND JSON_VALID(drivers)),
    FOREIGN KEY (session_id, device_id) REFERENCES sessions (id, device_id)
) ENGINE = InnoDB;
