-- The columns are the fields of the classes in afscreen/monitoring.py, which describes them.
-- `sequence` is the order of saving.

CREATE TABLE sessions (
    sequence      INTEGER PRIMARY KEY AUTOINCREMENT,
    id            TEXT NOT NULL UNIQUE,
    monitor       TEXT NOT NULL,
    started_at    TEXT NOT NULL,
    clock_trusted INTEGER NOT NULL,
    patient_code  TEXT NOT NULL,
    simulated     INTEGER NOT NULL
) STRICT;

CREATE TABLE map_trends (
    sequence              INTEGER PRIMARY KEY AUTOINCREMENT,
    id                    TEXT NOT NULL UNIQUE,
    session_id            TEXT NOT NULL REFERENCES sessions (id),
    start_s               REAL NOT NULL,
    duration_s            REAL NOT NULL,
    state                 TEXT NOT NULL,
    events                INTEGER NOT NULL,
    valid_events          INTEGER NOT NULL,
    cl_ms                 REAL,
    mapd75_ms             REAL,
    nmapd75_percent       REAL,
    nmap_gradient_percent REAL,
    delta_cl_ms           REAL,
    delta_mapd75_ms       REAL,
    morphology_threat     INTEGER,
    rhythm_threat         INTEGER,
    morphology_level      TEXT,
    rhythm_level          TEXT
) STRICT;

CREATE INDEX map_trends_by_session ON map_trends (session_id);

CREATE TABLE map_alarms (
    sequence   INTEGER PRIMARY KEY AUTOINCREMENT,
    id         TEXT NOT NULL UNIQUE,
    session_id TEXT NOT NULL REFERENCES sessions (id),
    time_s     REAL NOT NULL,
    cause      TEXT NOT NULL,
    action     TEXT NOT NULL
) STRICT;

CREATE INDEX map_alarms_by_session ON map_alarms (session_id);

CREATE TABLE risk_windows (
    sequence   INTEGER PRIMARY KEY AUTOINCREMENT,
    id         TEXT NOT NULL UNIQUE,
    session_id TEXT NOT NULL REFERENCES sessions (id),
    start_s    REAL NOT NULL,
    risk_index REAL,
    parameters TEXT NOT NULL,  -- JSON
    reasons    TEXT NOT NULL,  -- JSON
    drivers    TEXT NOT NULL,  -- JSON
    algorithm  TEXT NOT NULL
) STRICT;

CREATE INDEX risk_windows_by_session ON risk_windows (session_id);

-- The ECG behind a session's risk windows, in pieces that follow on from each other. The sample
-- columns are those of `screens`. It stays on the device.
CREATE TABLE risk_signal (
    session_id   TEXT NOT NULL REFERENCES sessions (id),
    piece        INTEGER NOT NULL,
    fs           REAL NOT NULL,
    mv_per_count REAL NOT NULL,
    rest_counts  REAL NOT NULL,
    counts       BLOB NOT NULL,
    lead_off     BLOB NOT NULL,
    PRIMARY KEY (session_id, piece)
) STRICT;
