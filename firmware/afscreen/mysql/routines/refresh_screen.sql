-- Brings a screen's row up to date with its readings and 12-lead results. schema/2-review.sql
-- describes the columns.
DROP PROCEDURE IF EXISTS refresh_screen;
CREATE PROCEDURE refresh_screen(p_id CHAR(32)) SQL SECURITY INVOKER
BEGIN
    -- The latest reading counts. But one that a 12-lead confirmed gives way only to a reading whose
    -- author had seen it: not to a blind one, nor to a device's that merely arrived later. A
    -- reading of release 0.1.0 has no checksum, and was made with all earlier ones in view.
    DECLARE counting BIGINT DEFAULT (
        SELECT sequence FROM readings AS c WHERE screen_id = p_id
        ORDER BY twelve_lead AND NOT EXISTS (
            SELECT 1 FROM readings WHERE screen_id = p_id AND sequence > c.sequence
                AND (supersedes = c.id OR reviewer = c.reviewer OR checksum IS NULL)
        ) DESC, sequence DESC LIMIT 1
    );
    DECLARE new_label CHAR(1) DEFAULT (SELECT label FROM readings WHERE sequence = counting);
    DECLARE new_reference CHAR(1) DEFAULT COALESCE(
        (
            SELECT CASE rhythm
                WHEN 'af' THEN 'A' WHEN 'sinus' THEN 'N' WHEN 'unreadable' THEN '~'
                WHEN 'flutter' THEN 'O' WHEN 'other' THEN 'O'
            END
            FROM twelve_leads WHERE screen_id = p_id ORDER BY sequence DESC LIMIT 1
        ),
        (SELECT label FROM readings WHERE sequence = counting AND twelve_lead)
    );
    DECLARE new_stage TINYINT DEFAULT (
        SELECT IF(COUNT(*) < 2, COUNT(*), IF(COUNT(*) = 2 AND MIN(label) <> MAX(label), 2, 3))
        FROM readings AS own WHERE screen_id = p_id AND sequence = (
            SELECT MAX(sequence) FROM readings WHERE screen_id = p_id AND reviewer = own.reviewer
        )
    );
    UPDATE screens SET reviewed = counting IS NOT NULL, reading = counting, label = new_label,
        reference = new_reference, stage = new_stage
    WHERE id = p_id;
END;
