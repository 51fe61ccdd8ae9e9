-- The tables of store/schema/1-review.sql. The review page's account can add a reading, but can't
-- change or delete one.

CREATE TABLE IF NOT EXISTS readings (
    sequence      BIGINT AUTO_INCREMENT PRIMARY KEY,
    screen_id     CHAR(32) NOT NULL,
    label         CHAR(1) NOT NULL,
    twelve_lead   BOOLEAN NOT NULL,
    note          TEXT NOT NULL,
    reviewer      VARCHAR(64) NOT NULL,
    read_at       VARCHAR(32) NOT NULL,
    clock_trusted BOOLEAN NOT NULL,
    CONSTRAINT readings_label CHECK (label IN ('A', 'N', 'O', '~')),
    INDEX readings_by_screen (screen_id, sequence),
    FOREIGN KEY (screen_id) REFERENCES screens (id)
) ENGINE = InnoDB;

CREATE TABLE IF NOT EXISTS pseudonym_key (
    id     TINYINT PRIMARY KEY,
    secret BINARY(32) NOT NULL
) ENGINE = InnoDB;

INSERT IGNORE INTO pseudonym_key VALUES (1, RANDOM_BYTES(32));
