-- What a job needs in order to carry on after a restart.
CREATE TABLE memos (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL  -- JSON
) STRICT;
