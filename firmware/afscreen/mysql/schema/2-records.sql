-- The tables of store/schema/2-records.sql, which explains them, with the extra columns that
-- 1-records.sql lists. A record's `device_id` is that of its screen or session, whoever sent it.
--
-- A blank line ends each statement. mysql/procedures.py makes the procedures.

ALTER TABLE screens
    ADD COLUMN site       VARCHAR(64) NOT NULL DEFAULT '',
    ADD COLUMN age_years  INT,
    ADD COLUMN sex        VARCHAR(32),
    ADD COLUMN symptoms   VARCHAR(255),
    ADD COLUMN study      VARCHAR(64) NOT NULL DEFAULT '',
    ADD COLUMN consented  BOOLEAN NOT NULL DEFAULT 0,
    ADD COLUMN urgent     BOOLEAN NOT NULL DEFAULT 0,
    ADD COLUMN first_code VARCHAR(32),
    ADD COLUMN voided     BOOLEAN NOT NULL DEFAULT 0;

ALTER TABLE sessions
    ADD COLUMN site       VARCHAR(64) NOT NULL DEFAULT '',
    ADD COLUMN bed        VARCHAR(64) NOT NULL DEFAULT '',
    ADD COLUMN first_code VARCHAR(32),
    ADD COLUMN voided     BOOLEAN NOT NULL DEFAULT 0;

ALTER TABLE map_alarms
    ADD COLUMN priority      VARCHAR(32),
    ADD COLUMN occurred_at   VARCHAR(32),
    ADD COLUMN clock_trusted BOOLEAN;

-- The readings of release 0.1.0 get ids, but have no checksum or time of arrival.
ALTER TABLE readings
    ADD COLUMN id          CHAR(32),
    ADD COLUMN device_id   CHAR(32),
    ADD COLUMN received_at DATETIME(6),
    ADD COLUMN checksum    CHAR(64),
    ADD COLUMN blind       BOOLEAN NOT NULL DEFAULT 0,
    ADD COLUMN supersedes  CHAR(32),
    ADD UNIQUE INDEX readings_by_id (id);

UPDATE readings SET id = LEFT(SHA2(CONCAT(sequence, screen_id, read_at), 256), 32) WHERE id IS NULL;

ALTER TABLE readings MODIFY id CHAR(32) NOT NULL;

-- The new tables have no foreign keys. They would stop a dump of version 1 from being restored over
-- them, and the procedures check that a record's screen or session is there.
CREATE TABLE IF NOT EXISTS twelve_leads (
    sequence      BIGINT AUTO_INCREMENT PRIMARY KEY,
    id            CHAR(32) NOT NULL UNIQUE,
    device_id     CHAR(32) NOT NULL,
    received_at   DATETIME(6) NOT NULL,
    checksum      CHAR(64) NOT NULL,
    screen_id     CHAR(32) NOT NULL,
    taken_at      VARCHAR(32) NOT NULL,
    rhythm        VARCHAR(32) NOT NULL,
    note          TEXT NOT NULL,
    reviewer      VARCHAR(64) NOT NULL,
    made_at       VARCHAR(32) NOT NULL,
    clock_trusted BOOLEAN NOT NULL,
    supersedes    CHAR(32),
    file_name     VARCHAR(255) NOT NULL,
    file          MEDIUMBLOB,
    INDEX twelve_leads_by_screen (screen_id, sequence)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS amendments (
    sequence      BIGINT AUTO_INCREMENT PRIMARY KEY,
    id            CHAR(32) NOT NULL UNIQUE,
    device_id     CHAR(32) NOT NULL,
    received_at   DATETIME(6) NOT NULL,
    checksum      CHAR(64) NOT NULL,
    screen_id     CHAR(32),
    session_id    CHAR(32),
    revision      INT NOT NULL,
    patient_code  VARCHAR(32),
    voided        BOOLEAN,
    reason        TEXT NOT NULL,
    author        VARCHAR(64) NOT NULL,
    made_at       VARCHAR(32) NOT NULL,
    clock_trusted BOOLEAN NOT NULL,
    CONSTRAINT amendments_subject CHECK ((screen_id IS NULL) != (session_id IS NULL)),
    INDEX amendments_by_screen (screen_id),
    INDEX amendments_by_session (session_id),
    INDEX amendments_by_device (device_id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS session_ends (
    sequence    BIGINT AUTO_INCREMENT PRIMARY KEY,
    id          CHAR(32) NOT NULL UNIQUE,
    device_id   CHAR(32) NOT NULL,
    received_at DATETIME(6) NOT NULL,
    checksum    CHAR(64) NOT NULL,
    session_id  CHAR(32) NOT NULL,
    time_s      DOUBLE NOT NULL,
    reason      VARCHAR(16) NOT NULL,
    INDEX session_ends_by_session (session_id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS strips (
    sequence     BIGINT AUTO_INCREMENT PRIMARY KEY,
    id           CHAR(32) NOT NULL UNIQUE,
    device_id    CHAR(32) NOT NULL,
    received_at  DATETIME(6) NOT NULL,
    checksum     CHAR(64) NOT NULL,
    session_id   CHAR(32) NOT NULL,
    start_s      DOUBLE NOT NULL,
    mark_s       DOUBLE NOT NULL,
    kind         VARCHAR(32) NOT NULL,
    alarm_id     CHAR(32),
    fs           DOUBLE NOT NULL,
    mv_per_count DOUBLE NOT NULL,
    rest_counts  DOUBLE NOT NULL,
    counts       MEDIUMBLOB NOT NULL,
    lead_off     MEDIUMBLOB NOT NULL,
    INDEX strips_by_session (session_id, kind, start_s),
    INDEX strips_by_alarm (alarm_id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS af_episodes (
    sequence       BIGINT AUTO_INCREMENT PRIMARY KEY,
    id             CHAR(32) NOT NULL UNIQUE,
    device_id      CHAR(32) NOT NULL,
    received_at    DATETIME(6) NOT NULL,
    checksum       CHAR(64) NOT NULL,
    session_id     CHAR(32) NOT NULL,
    start_s        DOUBLE NOT NULL,
    end_s          DOUBLE NOT NULL,
    ongoing        BOOLEAN NOT NULL,
    heart_rate_bpm DOUBLE,
    INDEX af_episodes_by_session (session_id, start_s)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS live_status (
    device_id  CHAR(32) NOT NULL,
    monitor    VARCHAR(16) NOT NULL,
    session_id CHAR(32) NOT NULL,
    seen_at    DATETIME(6) NOT NULL,  -- the server's time, UTC
    status     TEXT NOT NULL,
    PRIMARY KEY (device_id, monitor),
    INDEX live_status_by_session (session_id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS access_log (
    sequence  BIGINT AUTO_INCREMENT PRIMARY KEY,
    logged_at VARCHAR(32) NOT NULL,
    reviewer  VARCHAR(64) NOT NULL,
    address   VARCHAR(64) NOT NULL,
    action    VARCHAR(32) NOT NULL,
    record_id VARCHAR(32) NOT NULL,
    detail    VARCHAR(255) NOT NULL,
    INDEX access_log_by_record (record_id, reviewer),
    INDEX access_log_by_reviewer (reviewer, sequence)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS erasures (
    id        CHAR(32) PRIMARY KEY,
    device_id CHAR(32) NOT NULL,
    erased_at DATETIME NOT NULL,
    INDEX erasures_by_device (device_id)
) ENGINE = InnoDB;

-- What each device says of itself (store/identity.py). Copies of one store are a family, and may
-- add to each other's records. `borrows` is the account that a copy uses until it has its own.
CREATE TABLE IF NOT EXISTS lineage (
    device_id CHAR(32) PRIMARY KEY,
    family    CHAR(64) NOT NULL,
    place     VARCHAR(64) NOT NULL,
    borrows   VARCHAR(32)
) ENGINE = InnoDB;

-- A dump of a database holds no accounts. From these hashes of their random passwords, `db init`
-- makes them again on a new server. Only the administrator can read them.
CREATE TABLE IF NOT EXISTS accounts (
    name      VARCHAR(32) PRIMARY KEY,
    plugin    VARCHAR(64) NOT NULL,
    hash      VARBINARY(255) NOT NULL,
    needs_tls BOOLEAN NOT NULL
) ENGINE = InnoDB;
