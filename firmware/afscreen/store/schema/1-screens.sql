CREATE TABLE screens (
    sequence       INTEGER PRIMARY KEY AUTOINCREMENT,  -- the order of saving, whatever the clock
    id             TEXT NOT NULL UNIQUE,               -- random, 32 hex digits
    recorded_at    TEXT NOT NULL,                      -- ISO 8601, UTC, at the first sample
    clock_trusted  INTEGER NOT NULL,
    patient_code   TEXT NOT NULL,
    simulated      INTEGER NOT NULL,
    verdict        TEXT NOT NULL,
    heart_rate_bpm REAL,
    provenance     TEXT NOT NULL,                      -- JSON: source, versions, method, thresholds
    result         TEXT NOT NULL,                      -- JSON: the whole ScreenResult
    fs             REAL NOT NULL,                      -- as measured
    mv_per_count   REAL NOT NULL,
    rest_counts    REAL NOT NULL,
    counts         BLOB NOT NULL,                      -- zlib of little-endian int16; -1 is a gap
    lead_off       BLOB NOT NULL                       -- zlib of a byte a sample; 1 LO-, 2 LO+
) STRICT;

CREATE INDEX screens_by_patient ON screens (patient_code, sequence);

-- The review page's work list, AF first, without reading the rows.
CREATE INDEX screens_by_urgency ON screens (verdict = 'af', sequence, verdict, simulated, id);
