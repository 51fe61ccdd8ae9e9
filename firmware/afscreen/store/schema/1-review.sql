-- Reviewers' readings, as in afscreen/review/reading.py. A screen's latest one counts. They are not
-- uploaded, so a screen that has one is never pruned.
CREATE TABLE readings (
    sequence      INTEGER PRIMARY KEY AUTOINCREMENT,
    screen_id     TEXT NOT NULL REFERENCES screens (id),
    label         TEXT NOT NULL CHECK (label IN ('A', 'N', 'O', '~')),
    twelve_lead   INTEGER NOT NULL,
    note          TEXT NOT NULL,
    reviewer      TEXT NOT NULL,
    read_at       TEXT NOT NULL,  -- ISO 8601, UTC
    clock_trusted INTEGER NOT NULL
) STRICT;

CREATE INDEX readings_by_screen ON readings (screen_id, sequence);

CREATE TRIGGER readings_changed BEFORE UPDATE ON readings BEGIN
    SELECT RAISE(ABORT, 'readings are append-only');
END;
CREATE TRIGGER readings_deleted BEFORE DELETE ON readings BEGIN
    SELECT RAISE(ABORT, 'readings are append-only');
END;

-- One row. It keys the names that stand for patient codes in a labelled folder.
CREATE TABLE pseudonym_key (
    secret BLOB NOT NULL
) STRICT;

INSERT INTO pseudonym_key VALUES (randomblob(32));
