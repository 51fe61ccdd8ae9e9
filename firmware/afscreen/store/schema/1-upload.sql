-- A row for each record that goes to the server. Triggers add it in the record's own transaction,
-- so that no record can be saved and forgotten.
CREATE TABLE outbox (
    sequence   INTEGER PRIMARY KEY AUTOINCREMENT,  -- the order of saving, across tables
    kind       TEXT NOT NULL,                      -- the record's table
    record_id  TEXT NOT NULL,
    session_id TEXT,                               -- a session's is its own id; a screen has none
    state      TEXT NOT NULL DEFAULT 'waiting',    -- or 'refused', or 'uploaded'
    refusal    TEXT NOT NULL DEFAULT '',           -- the server's reason
    UNIQUE (record_id, kind)
) STRICT;

CREATE INDEX outbox_by_state ON outbox (state, kind);
CREATE INDEX outbox_by_session ON outbox (session_id, state);

CREATE TRIGGER screens_added AFTER INSERT ON screens BEGIN
    INSERT INTO outbox (kind, record_id, session_id) VALUES ('screens', new.id, NULL);
END;
CREATE TRIGGER screens_deleted AFTER DELETE ON screens BEGIN
    DELETE FROM outbox WHERE record_id = old.id AND kind = 'screens';
END;

CREATE TRIGGER sessions_added AFTER INSERT ON sessions BEGIN
    INSERT INTO outbox (kind, record_id, session_id) VALUES ('sessions', new.id, new.id);
END;
CREATE TRIGGER sessions_deleted AFTER DELETE ON sessions BEGIN
    DELETE FROM outbox WHERE record_id = old.id AND kind = 'sessions';
END;

CREATE TRIGGER map_trends_added AFTER INSERT ON map_trends BEGIN
    INSERT INTO outbox (kind, record_id, session_id) VALUES ('map_trends', new.id, new.session_id);
END;
CREATE TRIGGER map_trends_deleted AFTER DELETE ON map_trends BEGIN
    DELETE FROM outbox WHERE record_id = old.id AND kind = 'map_trends';
END;

CREATE TRIGGER map_alarms_added AFTER INSERT ON map_alarms BEGIN
    INSERT INTO outbox (kind, record_id, session_id) VALUES ('map_alarms', new.id, new.session_id);
END;
CREATE TRIGGER map_alarms_deleted AFTER DELETE ON map_alarms BEGIN
    DELETE FROM outbox WHERE record_id = old.id AND kind = 'map_alarms';
END;

CREATE TRIGGER risk_windows_added AFTER INSERT ON risk_windows BEGIN
    INSERT INTO outbox (kind, record_id, session_id) VALUES ('risk_windows', new.id, new.session_id);
END;
CREATE TRIGGER risk_windows_deleted AFTER DELETE ON risk_windows BEGIN
    DELETE FROM outbox WHERE record_id = old.id AND kind = 'risk_windows';
END;
