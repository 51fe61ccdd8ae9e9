-- What a device may ask besides adding records. `db init` makes these afresh each time.
--
-- An account may call any procedure of the database. Those marked INVOKER are only parts of others:
-- called directly, they have the caller's rights, which are none. The others have the rights of
-- whoever ran `db init`, and begin by checking the caller. The error numbers are in errors.py.

-- Raises unless the caller may act for this device. An administrator may act for any.
DROP PROCEDURE IF EXISTS admit;
CREATE PROCEDURE admit(p_device_id TEXT, p_page_may BOOLEAN) SQL SECURITY INVOKER
BEGIN
    DECLARE caller VARCHAR(255) DEFAULT SUBSTRING_INDEX(USER(), '@', 1);
    DECLARE admitted BOOLEAN DEFAULT TRUE;
    IF LEFT(caller, 9) = 'afreview_' THEN
        SET admitted = p_page_may;
    ELSEIF LEFT(caller, 4) = 'afd_' THEN
        -- After a restore, a device that was added since the backup has its account but no row.
        IF caller = CONCAT('afd_', LEFT(p_device_id, 28))
            AND NOT EXISTS (SELECT 1 FROM devices WHERE id = p_device_id)
        THEN
            INSERT IGNORE INTO devices VALUES (p_device_id, '', caller, UTC_TIMESTAMP());
        END IF;
        SET admitted = EXISTS (SELECT 1 FROM devices WHERE id = p_device_id AND account = caller)
            OR EXISTS (SELECT 1 FROM lineage WHERE device_id = p_device_id AND borrows = caller);
    END IF;
    IF NOT admitted THEN
        SIGNAL SQLSTATE '45000'
            SET MYSQL_ERRNO = 30001, MESSAGE_TEXT = 'the account belongs to another device';
    END IF;
END;

-- Raises unless this device, or a copy of it, owns the screen or session. The page has no device.
DROP PROCEDURE IF EXISTS admit_owner;
CREATE PROCEDURE admit_owner(p_device_id TEXT, p_owner TEXT) SQL SECURITY INVOKER
BEGIN
    IF p_owner IS NULL THEN
        SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 30003,
            MESSAGE_TEXT = 'the server does not have its screen or session';
    ELSEIF p_device_id NOT IN (p_owner, '') AND NOT EXISTS (
        SELECT 1 FROM lineage AS sender JOIN lineage AS owner USING (family)
        WHERE sender.device_id = p_device_id AND owner.device_id = p_owner
    ) THEN
        SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'its screen or session is another device''s';
    END IF;
END;

-- A device's first call on each connection. `p_former_ids` are joined by commas.
DROP PROCEDURE IF EXISTS introduce;
CREATE PROCEDURE introduce(p_device_id CHAR(32), p_family TEXT, p_place TEXT, p_former_ids TEXT)
BEGIN
    DECLARE caller VARCHAR(255) DEFAULT SUBSTRING_INDEX(USER(), '@', 1);
    DECLARE v_family CHAR(64) DEFAULT SHA2(p_family, 256);
    DECLARE v_lender CHAR(32);
    DECLARE v_former CHAR(32);
    DECLARE v_at INT DEFAULT 1;
    WHILE v_at < CHAR_LENGTH(p_former_ids) DO
        SET v_former = SUBSTRING(p_former_ids, v_at, 32), v_at = v_at + 33;
        IF caller = CONCAT('afd_', LEFT(v_former, 28)) THEN
            SET v_lender = v_former;
        END IF;
    END WHILE;
    CALL admit(IFNULL(v_lender, p_device_id), FALSE);

    -- A copy that borrows an account can't pose as an unrelated device, or as a removed one.
    IF v_lender IS NOT NULL AND (
        EXISTS (SELECT 1 FROM lineage WHERE device_id = p_device_id AND family != v_family)
        OR EXISTS (
            SELECT 1 FROM devices LEFT JOIN lineage ON device_id = id
            WHERE id = p_device_id AND (device_id IS NULL OR (account IS NULL AND borrows IS NULL))
        )
    ) THEN
        SIGNAL SQLSTATE '45000'
            SET MYSQL_ERRNO = 30001, MESSAGE_TEXT = 'the account belongs to another device';
    END IF;
    IF EXISTS (SELECT 1 FROM lineage WHERE device_id = p_device_id AND place NOT IN ('', p_place))
    THEN
        SIGNAL SQLSTATE '45000'
            SET MYSQL_ERRNO = 30004, MESSAGE_TEXT = 'another copy of the store has this id';
    END IF;

    INSERT INTO lineage VALUES (p_device_id, v_family, p_place, IF(v_lender IS NULL, NULL, caller))
    ON DUPLICATE KEY UPDATE family = v_family, place = p_place,
        borrows = IF(LEFT(caller, 4) != 'afd_', borrows, IF(v_lender IS NULL, NULL, caller));
    SET v_at = 1;
    WHILE v_at < CHAR_LENGTH(p_former_ids) DO
        INSERT IGNORE INTO lineage VALUES (SUBSTRING(p_former_ids, v_at, 32), v_family, '', NULL);
        SET v_at = v_at + 33;
    END WHILE;
    IF v_lender IS NOT NULL THEN
        INSERT IGNORE INTO devices
        SELECT p_device_id, LEFT(CONCAT('Copy of ', IF(name = '', LEFT(id, 8), name)), 64), NULL,
            UTC_TIMESTAMP()
        FROM devices WHERE id = v_lender;
    END IF;
END;

-- Two lists about this device's own screens and sessions: the erased, and all amendments.
DROP PROCEDURE IF EXISTS news;
CREATE PROCEDURE news(p_device_id CHAR(32))
BEGIN
    CALL admit(p_device_id, FALSE);
    SELECT id FROM erasures WHERE device_id = p_device_id;
    SELECT * FROM amendments WHERE device_id = p_device_id ORDER BY sequence;
END;

-- Overwrites one monitor's status, or removes it if `p_status` is NULL.
DROP PROCEDURE IF EXISTS report_live;
CREATE PROCEDURE report_live(
    p_device_id CHAR(32), p_monitor VARCHAR(16), p_session_id CHAR(32), p_status TEXT
)
BEGIN
    CALL admit(p_device_id, FALSE);
    IF p_status IS NULL OR EXISTS (SELECT 1 FROM erasures WHERE id = p_session_id)
        OR EXISTS (SELECT 1 FROM session_ends WHERE session_id = p_session_id)
    THEN
        DELETE FROM live_status WHERE device_id = p_device_id AND monitor = p_monitor;
    ELSEIF JSON_VALID(p_status) AND p_monitor IN ('map', 'risk') THEN
        INSERT INTO live_status
        VALUES (p_device_id, p_monitor, p_session_id, UTC_TIMESTAMP(6), p_status)
        ON DUPLICATE KEY UPDATE
            session_id = p_session_id, seen_at = UTC_TIMESTAMP(6), status = p_status;
    ELSE
        SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'its status is not valid';
    END IF;
END;

-- No record is older than afscreen, or from the future by more than two clocks may drift apart.
DROP PROCEDURE IF EXISTS judge_clock;
CREATE PROCEDURE judge_clock(p_time TEXT, INOUT p_trusted TEXT) SQL SECURITY INVOKER
BEGIN
    DECLARE stated DATETIME DEFAULT REPLACE(LEFT(p_time, 19), 'T', ' ');
    IF stated NOT BETWEEN '2025-01-01' AND UTC_TIMESTAMP() + INTERVAL 10 MINUTE THEN
        SET p_trusted = '0';
    END IF;
END;

DROP PROCEDURE IF EXISTS admit_repeat;
