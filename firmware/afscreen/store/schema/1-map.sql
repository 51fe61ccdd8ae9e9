-- The MAP engine's own records. They stay on the device; the trends and alarms are uploaded.

-- The columns from `time_ms` on are the fields of `afscreen_gateware.events.Event`, which describes
-- them: 0 is "not measured". `time_ms` is from the start of the session.
CREATE TABLE map_events (
    session_id          TEXT NOT NULL REFERENCES sessions (id),
    time_ms             INTEGER NOT NULL,
    beat                INTEGER NOT NULL,
    valid               INTEGER NOT NULL,
    cl_ms               INTEGER NOT NULL,
    plateau             INTEGER NOT NULL,
    mapd25_ms           INTEGER NOT NULL,
    mapd50_ms           INTEGER NOT NULL,
    mapd75_ms           INTEGER NOT NULL,
    mapd90_ms           INTEGER NOT NULL,
    n_mapd75_permille   INTEGER NOT NULL,
    n_gradient_permille INTEGER NOT NULL,
    delta_cl_ms         INTEGER NOT NULL,
    delta_mapd75_ms     INTEGER NOT NULL,
    baseline            INTEGER NOT NULL,
    plateau_ms          INTEGER NOT NULL,
    plateau_level       INTEGER NOT NULL,
    match_percent       INTEGER NOT NULL,
    state               INTEGER NOT NULL,  -- 0 learning, 1 monitoring, 2 AF, 3 no signal
    morphology_threat   INTEGER NOT NULL,
    rhythm_threat       INTEGER NOT NULL,
    morphology_level    INTEGER NOT NULL,  -- 0 none, 1 watch, 2 elevated, 3 imminent
    rhythm_level        INTEGER NOT NULL,
    heart_rate_bpm      INTEGER NOT NULL,
    snr                 INTEGER NOT NULL,
    amplitude           INTEGER NOT NULL,
    PRIMARY KEY (session_id, time_ms, beat)
) STRICT, WITHOUT ROWID;

-- What produced the events from `time_ms` on. There is a row for each start of the engine, each
-- change of its settings, and the moment when it has learnt the initial values.
CREATE TABLE map_setups (
    session_id TEXT NOT NULL REFERENCES sessions (id),
    time_ms    INTEGER NOT NULL,
    build_id   INTEGER NOT NULL,
    settings   TEXT NOT NULL,  -- JSON
    initial    TEXT NOT NULL,  -- JSON; null until learnt
    PRIMARY KEY (session_id, time_ms)
) STRICT;
