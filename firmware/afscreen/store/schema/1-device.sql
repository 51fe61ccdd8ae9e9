-- One row. The id is random, so it needs no clock and no server.
CREATE TABLE device (
    id TEXT NOT NULL
) STRICT;

INSERT INTO device VALUES (lower(hex(randomblob(16))));
