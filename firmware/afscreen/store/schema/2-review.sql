-- The review page's work list, in its order and with its filters, without reading the rows.
DROP INDEX screens_by_urgency;
CREATE INDEX screens_by_priority ON screens (
    CASE WHEN urgent THEN 2 ELSE verdict = 'af' AND study = '' END,
    sequence, voided, verdict, simulated, urgent, study, site, recorded_at, id
);

CREATE INDEX screens_by_study ON screens (study, voided, id);
CREATE INDEX screens_by_site ON screens (site);
