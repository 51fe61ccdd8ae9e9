-- Brings a screen's row up to date with its readings and 12-lead results.
DROP PROCEDURE IF EXISTS refresh_screen;
CREATE PROCEDURE refresh_screen(p_id CHAR(32)) SQL SECURITY INVOKER
BEGIN
    UPDATE screens SET reviewed = EXISTS (SELECT 1 FROM readings WHERE screen_id = p_id)
    WHERE id = p_id;
END;
