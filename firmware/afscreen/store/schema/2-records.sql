-- A record's columns are the fields of its class in afscreen/records, which describes them.
-- `sequence` is the order of saving.

-- The outbox now lists every record, with its seal (store/seals.py). `state` may be 'damaged', with
-- the fault in `refusal`. store/records.py enters new kinds itself, so they need no triggers.
ALTER TABLE outbox ADD COLUMN seal TEXT;

-- In `screens` and `sessions`, `patient_code` and `voided` are as amended. `first_code` is the code
-- that was saved, and NULL until there is an amendment.
ALTER TABLE screens ADD COLUMN site TEXT NOT NULL DEFAULT '';
ALTER TABLE screens ADD COLUMN age_years INTEGER;
ALTER TABLE screens ADD COLUMN sex TEXT;
ALTER TABLE screens ADD COLUMN symptoms TEXT;  -- JSON
ALTER TABLE screens ADD COLUMN study TEXT NOT NULL DEFAULT '';
ALTER TABLE screens ADD COLUMN consented INTEGER NOT NULL DEFAULT 0;
ALTER TABLE screens ADD COLUMN urgent INTEGER NOT NULL DEFAULT 0;
ALTER TABLE screens ADD COLUMN first_code TEXT;
ALTER TABLE screens ADD COLUMN voided INTEGER NOT NULL DEFAULT 0;

CREATE INDEX screens_by_time ON screens (recorded_at);

ALTER TABLE sessions ADD COLUMN site TEXT NOT NULL DEFAULT '';
ALTER TABLE sessions ADD COLUMN bed TEXT NOT NULL DEFAULT '';
ALTER TABLE sessions ADD COLUMN first_code TEXT;
ALTER TABLE sessions ADD COLUMN voided INTEGER NOT NULL DEFAULT 0;

-- Despite its name, it holds the alarms of both monitors.
ALTER TABLE map_alarms ADD COLUMN priority TEXT;
ALTER TABLE map_alarms ADD COLUMN occurred_at TEXT;
ALTER TABLE map_alarms ADD COLUMN clock_trusted INTEGER;

-- A reading is still never changed, but it is uploaded, and goes when its screen goes.
DROP TRIGGER readings_changed;
DROP TRIGGER readings_deleted;
ALTER TABLE readings ADD COLUMN id TEXT NOT NULL DEFAULT '';
ALTER TABLE readings ADD COLUMN blind INTEGER NOT NULL DEFAULT 0;
ALTER TABLE readings ADD COLUMN supersedes TEXT;
UPDATE readings SET id = id_from(sequence, screen_id, read_at);
CREATE UNIQUE INDEX readings_by_id ON readings (id);
CREATE TRIGGER readings_changed BEFORE UPDATE ON readings BEGIN
    SELECT RAISE(ABORT, 'readings are append-only');
END;

CREATE TABLE twelve_leads (
    sequence      INTEGER PRIMARY KEY AUTOINCREMENT,
    id            TEXT NOT NULL UNIQUE,
    screen_id     TEXT NOT NULL REFERENCES screens (id),
    taken_at      TEXT NOT NULL,
    rhythm        TEXT NOT NULL,
    note          TEXT NOT NULL,
    reviewer      TEXT NOT NULL,
    made_at       TEXT NOT NULL,
    clock_trusted INTEGER NOT NULL,
    supersedes    TEXT,
    file_name     TEXT NOT NULL,
    file          BLOB
) STRICT;

CREATE INDEX twelve_leads_by_screen ON twelve_leads (screen_id, sequence);

CREATE TABLE amendments (
    sequence      INTEGER PRIMARY KEY AUTOINCREMENT,
    id            TEXT NOT NULL UNIQUE,
    screen_id     TEXT REFERENCES screens (id),
    session_id    TEXT REFERENCES sessions (id),
    revision      INTEGER NOT NULL,
    patient_code  TEXT,
    voided        INTEGER,
    reason        TEXT NOT NULL,
    author        TEXT NOT NULL,
    made_at       TEXT NOT NULL,
    clock_trusted INTEGER NOT NULL
) STRICT;

CREATE INDEX amendments_by_screen ON amendments (screen_id);
CREATE INDEX amendments_by_session ON amendments (session_id);

CREATE TABLE session_ends (
    sequence   INTEGER PRIMARY KEY AUTOINCREMENT,
    id         TEXT NOT NULL UNIQUE,
    session_id TEXT NOT NULL REFERENCES sessions (id),
    time_s     REAL NOT NULL,
    reason     TEXT NOT NULL
) STRICT;

CREATE INDEX session_ends_by_session ON session_ends (session_id);

CREATE TABLE strips (
    sequence     INTEGER PRIMARY KEY AUTOINCREMENT,
    id           TEXT NOT NULL UNIQUE,
    session_id   TEXT NOT NULL REFERENCES sessions (id),
    start_s      REAL NOT NULL,
    mark_s       REAL NOT NULL,
    kind         TEXT NOT NULL,
    alarm_id     TEXT,
    fs           REAL NOT NULL,
    mv_per_count REAL NOT NULL,
    rest_counts  REAL NOT NULL,
    counts       BLOB NOT NULL,
    lead_off     BLOB NOT NULL
) STRICT;

CREATE INDEX strips_by_session ON strips (session_id, kind);
CREATE INDEX strips_by_alarm ON strips (alarm_id);

CREATE TABLE af_episodes (
    sequence       INTEGER PRIMARY KEY AUTOINCREMENT,
    id             TEXT NOT NULL UNIQUE,
    session_id     TEXT NOT NULL REFERENCES sessions (id),
    start_s        REAL NOT NULL,
    end_s          REAL NOT NULL,
    ongoing        INTEGER NOT NULL,
    heart_rate_bpm REAL
) STRICT;

CREATE INDEX af_episodes_by_session ON af_episodes (session_id);

-- The rest stays on the device.

-- A row for each running monitor, overwritten every few seconds.
CREATE TABLE live_status (
    device_id  TEXT NOT NULL,
    monitor    TEXT NOT NULL,
    session_id TEXT NOT NULL,
    seen_at    TEXT NOT NULL,  -- ISO 8601, UTC
    status     TEXT NOT NULL,  -- JSON: a LiveStatus
    PRIMARY KEY (device_id, monitor)
) STRICT;

-- Who viewed and exported what on the review page. It holds no patient's code.
CREATE TABLE access_log (
    sequence  INTEGER PRIMARY KEY AUTOINCREMENT,
    logged_at TEXT NOT NULL,
    reviewer  TEXT NOT NULL,
    address   TEXT NOT NULL,
    action    TEXT NOT NULL,
    record_id TEXT NOT NULL,
    detail    TEXT NOT NULL
) STRICT;

CREATE INDEX access_log_by_record ON access_log (record_id, reviewer);
CREATE INDEX access_log_by_reviewer ON access_log (reviewer, sequence);

-- The screens and sessions that were erased, so that no backup brings them back.
CREATE TABLE erasures (
    id        TEXT PRIMARY KEY,
    erased_at TEXT NOT NULL
) STRICT;

-- See store/identity.py. Sessions up to the sequence `inherited_until` began under another id.
ALTER TABLE device ADD COLUMN place TEXT NOT NULL DEFAULT '';
ALTER TABLE device ADD COLUMN inherited_until INTEGER NOT NULL DEFAULT 0;

CREATE TABLE identities (
    id    TEXT PRIMARY KEY,
    place TEXT NOT NULL
) STRICT;

-- A CRC-32 of the row (store/rows.py); NULL in the rows of release 0.1.0.
ALTER TABLE map_events ADD COLUMN crc INTEGER;
ALTER TABLE map_setups ADD COLUMN crc INTEGER;
ALTER TABLE risk_signal ADD COLUMN crc INTEGER;
ALTER TABLE memos ADD COLUMN crc INTEGER;
