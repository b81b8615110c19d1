-- Only a false witness is blocked, and strikes limit the auditor's work instead of a network's.
-- The server no longer reads results.unheard, batches.sampled, batches.payer,
-- volunteers.passed_audit or the table rota.

ALTER TABLE volunteers ADD COLUMN wrong_results INTEGER NOT NULL DEFAULT 0; -- outvoted or refuted
ALTER TABLE volunteers ADD COLUMN last_wrong_at INTEGER;
ALTER TABLE volunteers ADD COLUMN paused_until INTEGER;

UPDATE volunteers SET wrong_results = wrong.results, last_wrong_at = wrong.last_at
FROM (SELECT volunteer, count(*) AS results, max(received_at) AS last_at FROM results NOT INDEXED
      WHERE standing IN (3, 4) GROUP BY volunteer) AS wrong
WHERE id = wrong.volunteer;

-- Only a newcomer is owed an audit.
UPDATE volunteers SET audits_owed = 0 WHERE failed_audits > 0;

-- An account has at most two strikes for failures.
ALTER TABLE strikes ADD COLUMN false_witness INTEGER NOT NULL DEFAULT 0;
CREATE INDEX strikes_by_volunteer ON strikes (volunteer);
DELETE FROM strikes WHERE rowid IN (
    SELECT id FROM (
        SELECT rowid AS id, row_number() OVER (PARTITION BY source, volunteer ORDER BY at_ms DESC) AS place
        FROM strikes)
    WHERE place > 2);

-- A batch that chance has drawn is due as a sample, or for something more urgent.
DROP INDEX batches_sampled;
DROP INDEX batches_due;
CREATE INDEX batches_due ON batches (due) WHERE due IS NOT NULL;

ALTER TABLE batches ADD COLUMN stalled_since_ms INTEGER;
CREATE INDEX batches_stalled ON batches (stalled_since_ms) WHERE stalled_since_ms IS NOT NULL;

-- For each source: the leases that it was given, less what its credited results have paid off.
CREATE TABLE lease_debts (
    source       INTEGER PRIMARY KEY,
    debt         INTEGER NOT NULL,
    large_holder INTEGER -- its latest volunteer to hold enough leases for a hoard
) STRICT;

-- The volunteers who hold a lease, so that no status has to read the leases.
ALTER TABLE progress ADD COLUMN lease_holders INTEGER NOT NULL DEFAULT 0;
UPDATE progress SET lease_holders =
    (SELECT count(DISTINCT volunteer) FROM leases WHERE campaign = progress.campaign);

CREATE TRIGGER count_new_holder AFTER INSERT ON leases
WHEN NOT EXISTS (
    SELECT * FROM leases INDEXED BY leases_by_volunteer
    WHERE volunteer = NEW.volunteer AND campaign = NEW.campaign AND (batch, nonce) <> (NEW.batch, NEW.nonce))
BEGIN
    UPDATE progress SET lease_holders = lease_holders + 1 WHERE campaign = NEW.campaign;
END;

CREATE TRIGGER count_former_holder AFTER DELETE ON leases
WHEN NOT EXISTS (
    SELECT * FROM leases INDEXED BY leases_by_volunteer
    WHERE volunteer = OLD.volunteer AND campaign = OLD.campaign)
BEGIN
    UPDATE progress SET lease_holders = lease_holders - 1 WHERE campaign = OLD.campaign;
END;

-- Results that had no say for their network's strikes get one.
INSERT OR IGNORE INTO reviews SELECT campaign, number FROM batches
WHERE state < 5 AND EXISTS (
    SELECT * FROM results WHERE campaign = batches.campaign AND batch = number AND unheard);

-- What was last concluded about a term. One that has never had all its batches confirmed has no row.
CREATE TABLE terms (
    campaign INTEGER NOT NULL,
    term     INTEGER NOT NULL,
    state    INTEGER NOT NULL, -- as numbered in src/trust/term.rs
    value    TEXT,
    revision INTEGER NOT NULL, -- above that of every earlier change in its campaign
    PRIMARY KEY (campaign, term)
) STRICT, WITHOUT ROWID;
CREATE INDEX terms_by_state ON terms (campaign, state, term);
CREATE INDEX terms_by_revision ON terms (campaign, revision);

CREATE TABLE term_seals (
    id            INTEGER PRIMARY KEY,
    campaign      INTEGER NOT NULL,
    term          INTEGER NOT NULL,
    value         TEXT NOT NULL, -- the only one of which it says anything
    prime         INTEGER NOT NULL,
    residue       INTEGER NOT NULL,
    after_recount INTEGER NOT NULL,
    UNIQUE (campaign, term, value, prime, residue)
) STRICT;
