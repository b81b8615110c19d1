-- A released migration never changes. Times are Unix seconds unless their name ends in _ms, and
-- the numbers of states, standings and duties are those of src/trust/batch.rs.

CREATE TABLE secrets (
    name  TEXT PRIMARY KEY,
    value BLOB NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE campaigns (
    id               INTEGER PRIMARY KEY,
    name             TEXT NOT NULL UNIQUE,
    problem          TEXT NOT NULL,
    first_id         INTEGER NOT NULL,
    last_id          INTEGER NOT NULL,
    batch_size       INTEGER NOT NULL,
    batches_per_cell INTEGER NOT NULL
) STRICT;

-- One row a campaign. The triggers below keep the counters, so that no status needs a scan.
CREATE TABLE progress (
    campaign        INTEGER PRIMARY KEY REFERENCES campaigns,
    paused          INTEGER NOT NULL DEFAULT 0,
    frontier        INTEGER NOT NULL DEFAULT 1, -- every batch before this one has a row
    touched         INTEGER NOT NULL DEFAULT 0,
    waiting         INTEGER NOT NULL DEFAULT 0,
    disputed        INTEGER NOT NULL DEFAULT 0,
    recounting      INTEGER NOT NULL DEFAULT 0,
    confirmed       INTEGER NOT NULL DEFAULT 0,
    confirmed_units INTEGER NOT NULL DEFAULT 0,
    audited         INTEGER NOT NULL DEFAULT 0,
    open_disputes   INTEGER NOT NULL DEFAULT 0,
    audits_due      INTEGER NOT NULL DEFAULT 0,
    to_review       INTEGER NOT NULL DEFAULT 0,
    revision        INTEGER NOT NULL DEFAULT 0,
    added_revision  INTEGER,                    -- the revision that the next three describe
    total           TEXT,
    estimate        REAL,
    passed          INTEGER,
    ever_passed     INTEGER NOT NULL DEFAULT 0  -- so private answers may have been seen
) STRICT;

CREATE TABLE teams (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    folded TEXT NOT NULL UNIQUE,
    name   TEXT NOT NULL,
    hidden INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE volunteers (
    id              INTEGER PRIMARY KEY,
    token_hash      BLOB UNIQUE, -- null once erased
    name            TEXT,
    name_hidden     INTEGER NOT NULL DEFAULT 0,
    team            INTEGER REFERENCES teams,
    joined_at       INTEGER NOT NULL,
    blocked         INTEGER NOT NULL DEFAULT 0,
    failed_audits   INTEGER NOT NULL DEFAULT 0,
    passed_audit    INTEGER NOT NULL DEFAULT 0,
    audits_owed     INTEGER NOT NULL DEFAULT 1, -- their next confirmed batches are audited
    credit          INTEGER NOT NULL DEFAULT 0,
    pending_credit  INTEGER NOT NULL DEFAULT 0,
    waiting_batches INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX volunteers_by_credit ON volunteers (credit) WHERE credit > 0;
CREATE INDEX volunteers_by_team ON volunteers (team) WHERE team IS NOT NULL;

-- The server's own volunteer.
INSERT INTO volunteers (id, joined_at) VALUES (0, unixepoch());

CREATE TABLE daily_credit (
    day       INTEGER NOT NULL,
    volunteer INTEGER NOT NULL,
    credit    INTEGER NOT NULL,
    PRIMARY KEY (day, volunteer)
) STRICT, WITHOUT ROWID;

CREATE TABLE builds (
    id      INTEGER PRIMARY KEY,
    name    TEXT NOT NULL UNIQUE,
    results INTEGER NOT NULL DEFAULT 1,
    voided  INTEGER NOT NULL DEFAULT 0
) STRICT;

-- A batch that nobody has asked for has no row.
CREATE TABLE batches (
    campaign          INTEGER NOT NULL,
    number            INTEGER NOT NULL,
    state             INTEGER NOT NULL DEFAULT 1,
    first_witness     INTEGER,
    second_witness    INTEGER,
    confirmed_at      INTEGER,
    dispute           INTEGER,
    spot_check        INTEGER,
    recount_requested INTEGER NOT NULL DEFAULT 0,
    due               INTEGER,
    audited           INTEGER NOT NULL DEFAULT 0,
    wanted            INTEGER NOT NULL DEFAULT 0, -- it needs a result, and nobody has a lease
    holder_group      INTEGER,                    -- these three: whose result it holds, if wanted
    holder            INTEGER,
    holder_network    INTEGER,
    PRIMARY KEY (campaign, number)
) STRICT, WITHOUT ROWID;
CREATE INDEX batches_waiting ON batches (campaign, holder_group, holder, number, holder_network)
    WHERE holder IS NOT NULL;
CREATE INDEX batches_freed ON batches (campaign, number) WHERE wanted AND holder IS NULL;
CREATE INDEX batches_due ON batches (due) WHERE due IS NOT NULL;
CREATE INDEX batches_in_dispute ON batches (dispute) WHERE dispute IS NOT NULL;

-- Open leases only. A lease's ID is signed, so its result is recognised after its row has gone.
CREATE TABLE leases (
    campaign   INTEGER NOT NULL,
    batch      INTEGER NOT NULL,
    nonce      INTEGER NOT NULL,
    volunteer  INTEGER NOT NULL,
    network    INTEGER,
    issued_ms  INTEGER NOT NULL,
    expires_ms INTEGER NOT NULL,
    PRIMARY KEY (campaign, batch, nonce)
) STRICT, WITHOUT ROWID;
CREATE INDEX leases_by_volunteer ON leases (volunteer);
CREATE INDEX leases_by_expiry ON leases (expires_ms);

CREATE TABLE results (
    campaign    INTEGER NOT NULL,
    batch       INTEGER NOT NULL,
    place       INTEGER NOT NULL, -- in order of arrival, from 0
    volunteer   INTEGER NOT NULL,
    network     INTEGER,
    nonce       INTEGER NOT NULL,
    build       INTEGER,
    received_at INTEGER NOT NULL,
    late        INTEGER NOT NULL,
    set_aside   INTEGER NOT NULL DEFAULT 0,
    earned      INTEGER NOT NULL DEFAULT 0,
    standing    INTEGER NOT NULL,
    answers     BLOB NOT NULL,    -- unsigned LEB128, one a unit
    PRIMARY KEY (campaign, batch, place)
) STRICT, WITHOUT ROWID;
CREATE INDEX results_by_volunteer ON results (volunteer);

CREATE TRIGGER results_are_never_deleted BEFORE DELETE ON results
BEGIN
    SELECT RAISE(ABORT, 'results are never deleted');
END;

CREATE TABLE audits (
    campaign INTEGER NOT NULL,
    batch    INTEGER NOT NULL,
    unit     INTEGER NOT NULL,
    answer   BLOB NOT NULL,
    at       INTEGER NOT NULL,
    PRIMARY KEY (campaign, batch, unit)
) STRICT, WITHOUT ROWID;

CREATE TABLE recounts (
    campaign INTEGER NOT NULL,
    batch    INTEGER NOT NULL,
    answers  BLOB NOT NULL,
    PRIMARY KEY (campaign, batch)
) STRICT, WITHOUT ROWID;

-- Batches whose evidence has changed since their last verdict.
CREATE TABLE reviews (
    campaign INTEGER NOT NULL,
    batch    INTEGER NOT NULL,
    PRIMARY KEY (campaign, batch)
) STRICT, WITHOUT ROWID;

CREATE TABLE map_cells (
    campaign  INTEGER NOT NULL,
    cell      INTEGER NOT NULL,
    waiting   INTEGER NOT NULL,
    confirmed INTEGER NOT NULL,
    PRIMARY KEY (campaign, cell)
) STRICT, WITHOUT ROWID;

CREATE TABLE history (
    campaign        INTEGER NOT NULL,
    at              INTEGER NOT NULL,
    confirmed_units INTEGER NOT NULL,
    PRIMARY KEY (campaign, at)
) STRICT, WITHOUT ROWID;

CREATE TABLE log (
    id        INTEGER PRIMARY KEY,
    at        INTEGER NOT NULL,
    actor     TEXT NOT NULL,
    action    TEXT NOT NULL,
    campaign  TEXT,
    batch     INTEGER,
    volunteer INTEGER,
    detail    TEXT NOT NULL
) STRICT;
CREATE INDEX log_by_batch ON log (campaign, batch) WHERE batch IS NOT NULL;
CREATE INDEX log_by_volunteer ON log (volunteer) WHERE volunteer IS NOT NULL;

CREATE TRIGGER count_new_batch AFTER INSERT ON batches
BEGIN
    UPDATE progress SET touched = touched + 1 WHERE campaign = NEW.campaign;
END;

CREATE TRIGGER count_batch_state AFTER UPDATE OF state ON batches WHEN OLD.state <> NEW.state
BEGIN
    UPDATE progress SET
        waiting = waiting + (NEW.state = 2) - (OLD.state = 2),
        disputed = disputed + (NEW.state = 3) - (OLD.state = 3),
        recounting = recounting + (NEW.state = 4) - (OLD.state = 4),
        confirmed = confirmed + (NEW.state = 5) - (OLD.state = 5),
        confirmed_units = confirmed_units + ((NEW.state = 5) - (OLD.state = 5)) * (
            SELECT min(batch_size, last_id - first_id + 1 - (NEW.number - 1) * batch_size)
            FROM campaigns WHERE id = NEW.campaign)
    WHERE campaign = NEW.campaign;

    INSERT INTO map_cells VALUES (
        NEW.campaign,
        (SELECT (NEW.number - 1) / batches_per_cell FROM campaigns WHERE id = NEW.campaign),
        (NEW.state BETWEEN 2 AND 4) - (OLD.state BETWEEN 2 AND 4),
        (NEW.state = 5) - (OLD.state = 5))
    ON CONFLICT DO UPDATE SET
        waiting = waiting + excluded.waiting, confirmed = confirmed + excluded.confirmed;
END;

CREATE TRIGGER count_batch_findings AFTER UPDATE OF first_witness, dispute, due, audited ON batches
WHEN (OLD.first_witness, OLD.dispute, OLD.due, OLD.audited)
    IS NOT (NEW.first_witness, NEW.dispute, NEW.due, NEW.audited)
BEGIN
    UPDATE progress SET
        revision = revision + (OLD.first_witness IS NOT NEW.first_witness),
        open_disputes = open_disputes + (NEW.dispute IS 1) - (OLD.dispute IS 1),
        audits_due = audits_due + (NEW.due IS NOT NULL) - (OLD.due IS NOT NULL),
        audited = audited + NEW.audited - OLD.audited
    WHERE campaign = NEW.campaign;
END;

CREATE TRIGGER count_new_review AFTER INSERT ON reviews
BEGIN
    UPDATE progress SET to_review = to_review + 1 WHERE campaign = NEW.campaign;
END;

CREATE TRIGGER count_finished_review AFTER DELETE ON reviews
BEGIN
    UPDATE progress SET to_review = to_review - 1 WHERE campaign = OLD.campaign;
END;
