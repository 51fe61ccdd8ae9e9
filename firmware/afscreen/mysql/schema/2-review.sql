-- What the review page needs to stay quick at a million screens. A row is some 10 kB, so lists are
-- chosen and figures are counted from indexes alone. routines/refresh_screen.sql keeps these up:
--   reading    the sequence of the reading that counts
--   label      that reading's label
--   reference  the latest 12-lead's rhythm as a label; else `label`, if a 12-lead confirmed it
--   stage      see Stage in review/listing.py
-- `priority` is the order of the work list. A study's AF is not put first: the order would show
-- the verdict to those who are to read it blind.

ALTER TABLE screens
    ADD COLUMN reading   BIGINT,
    ADD COLUMN label     CHAR(1),
    ADD COLUMN reference CHAR(1),
    ADD COLUMN stage     TINYINT NOT NULL DEFAULT 0,
    ADD COLUMN judged    BOOLEAN AS (label IS NOT NULL OR reference IS NOT NULL) STORED,
    ADD COLUMN in_study  BOOLEAN AS (study <> '') STORED,
    ADD COLUMN priority  TINYINT AS (IF(urgent, 2, verdict = 'af' AND study = '')) STORED,
    DROP INDEX screens_by_urgency,
    DROP INDEX screens_by_review,
    DROP INDEX screens_by_verdict,
    DROP INDEX screens_by_device,
    DROP INDEX screens_by_patient,
    -- Each of these ends in the list's order and then in the other filters.
    ADD INDEX list_all
        (voided, priority, sequence, reviewed, verdict, simulated, in_study, recorded_at),
    ADD INDEX list_by_status
        (voided, reviewed, priority, sequence, verdict, simulated, in_study, recorded_at),
    ADD INDEX list_by_verdict
        (verdict, voided, priority, sequence, reviewed, simulated, in_study, recorded_at),
    ADD INDEX list_by_simulated
        (simulated, voided, priority, sequence, reviewed, verdict, in_study, recorded_at),
    ADD INDEX list_by_device
        (device_id, voided, priority, sequence, reviewed, verdict, simulated, in_study, recorded_at),
    ADD INDEX list_by_site
        (site, voided, priority, sequence, reviewed, verdict, simulated, in_study, recorded_at),
    ADD INDEX list_by_time (recorded_at, voided, priority, reviewed, verdict, simulated, in_study),
    ADD INDEX list_by_patient (patient_code, site),
    ADD INDEX blind_queue (study, voided, stage, id),
    ADD INDEX study_counts (simulated, voided, verdict, label, reference),
    ADD INDEX study_patients
        (simulated, voided, judged, patient_code, site, verdict, label, reference);

ALTER TABLE sessions ADD INDEX sessions_by_site (site);

ALTER TABLE map_trends ADD INDEX map_trends_by_time (session_id, start_s);

ALTER TABLE map_trends ADD INDEX map_trends_by_state (session_id, state, duration_s);

ALTER TABLE risk_windows ADD INDEX risk_windows_by_time (session_id, start_s);

ALTER TABLE map_alarms ADD INDEX map_alarms_by_time (session_id, time_s);
