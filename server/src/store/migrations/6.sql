-- Each volunteer's work by campaign, for the leaderboard, and the milestones of each campaign.
-- A result with standing 0 is pending, and one with standing 1 is credited.

CREATE TABLE milestones (
    campaign INTEGER NOT NULL,
    batches  INTEGER NOT NULL, -- how many were confirmed
    batch    INTEGER NOT NULL, -- the one whose confirmation made it so
    at       INTEGER NOT NULL,
    PRIMARY KEY (campaign, batches)
) STRICT, WITHOUT ROWID;

-- The units of credited results, by the day on which they arrived.
CREATE TABLE daily_units (
    campaign  INTEGER NOT NULL,
    day       INTEGER NOT NULL,
    volunteer INTEGER NOT NULL,
    units     INTEGER NOT NULL,
    PRIMARY KEY (campaign, day, volunteer)
) STRICT, WITHOUT ROWID;

DROP TRIGGER note_contribution;
DROP TRIGGER note_credited_result;
ALTER TABLE contributions ADD COLUMN waiting INTEGER NOT NULL DEFAULT 0; -- pending results
ALTER TABLE contributions ADD COLUMN units INTEGER NOT NULL DEFAULT 0;   -- of credited results

INSERT INTO daily_units
SELECT campaign, received_at / 86400, volunteer,
       min(batch_size, last_id - first_id + 1 - (batch - 1) * batch_size)
FROM results CROSS JOIN campaigns ON id = campaign WHERE standing = 1
ON CONFLICT DO UPDATE SET units = units + excluded.units;

UPDATE contributions SET units = sums.units
FROM (SELECT volunteer, campaign, sum(units) AS units FROM daily_units GROUP BY 1, 2) AS sums
WHERE (contributions.volunteer, contributions.campaign) = (sums.volunteer, sums.campaign);

UPDATE contributions SET waiting = sums.waiting
FROM (SELECT volunteer, campaign, count(*) AS waiting FROM results NOT INDEXED
      WHERE standing = 0 GROUP BY 1, 2) AS sums
WHERE (contributions.volunteer, contributions.campaign) = (sums.volunteer, sums.campaign);

-- A result earns its credit after it is stored, never as it is stored.
CREATE TRIGGER note_contribution AFTER INSERT ON results
BEGIN
    INSERT INTO contributions
    VALUES (NEW.volunteer, NEW.campaign, 1, 0, NEW.received_at, 1, NEW.standing = 0, 0)
    ON CONFLICT DO UPDATE SET
        sent = sent + 1,
        waiting = waiting + excluded.waiting,
        last_at = excluded.last_at,
        on_last_day = iif(excluded.last_at / 86400 = last_at / 86400, on_last_day + 1, 1);

    REPLACE INTO recent_results
    SELECT NEW.volunteer, sum(sent) % 20, sum(sent), NEW.received_at, NEW.campaign, NEW.batch, NEW.place
    FROM contributions WHERE volunteer = NEW.volunteer;
END;

CREATE TRIGGER note_standing AFTER UPDATE OF standing ON results WHEN OLD.standing <> NEW.standing
BEGIN
    UPDATE contributions SET
        waiting = waiting + (NEW.standing = 0) - (OLD.standing = 0),
        credited = credited + (NEW.standing = 1) - (OLD.standing = 1),
        units = units + ((NEW.standing = 1) - (OLD.standing = 1)) * (
            SELECT min(batch_size, last_id - first_id + 1 - (NEW.batch - 1) * batch_size)
            FROM campaigns WHERE id = NEW.campaign)
    WHERE volunteer = NEW.volunteer AND campaign = NEW.campaign;

    INSERT INTO daily_units
    SELECT id, NEW.received_at / 86400, NEW.volunteer, iif(NEW.standing = 1, 1, -1)
           * min(batch_size, last_id - first_id + 1 - (NEW.batch - 1) * batch_size)
    FROM campaigns WHERE id = NEW.campaign AND 1 IN (OLD.standing, NEW.standing)
    ON CONFLICT DO UPDATE SET units = units + excluded.units;
END;
