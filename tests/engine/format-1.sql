-- The folder format-1 is what a server of format version 1 left when it was killed right after this script. It must never
-- be written again: a new format gets a new folder.
CREATE TABLE shop (id INTEGER PRIMARY KEY, region TEXT NOT NULL, city TEXT DEFAULT 'nowhere');
INSERT INTO shop SELECT i, 'region' || i % 2, 'city' || i % 6 FROM generate_series(0, 11) AS s(i);

CREATE TABLE sale (shop_id INTEGER, flag BOOLEAN, small SMALLINT, big BIGINT, huge HUGEINT, price DECIMAL(12, 2),
                   wide DECIMAL(30, 4), ratio DOUBLE, noise DOUBLE, label TEXT, note TEXT, day DATE, moment TIMESTAMP);
INSERT INTO sale
SELECT i % 13, nullif(i % 3, 2) = 1, i / 100, i * 9007199254741 - 4000000000000000, CAST(i - 300 AS HUGEINT) * 9007199254740993 * 1000,
       i * 37 % 1000 * 0.25, i % 5 * 1.0001, nullif(i, 7) * 0.125, CASE WHEN i = 9 THEN CAST('NaN' AS DOUBLE) ELSE sqrt(i) END,
       nullif('größe' || i % 7, 'größe3'), 'note number ' || i, DATE '2026-01-01' + CAST(i % 90 AS INTEGER),
       TIMESTAMP '2026-01-01 00:00:00' + i * i * INTERVAL '1 second'
FROM generate_series(1, 600) AS s(i);

CREATE INDEX by_flag ON sale (flag);
CREATE INDEX by_label ON sale USING equality (label) WITH (compression = 'val30');
CREATE INDEX by_noise ON sale USING binned (noise) WITH (bins = 8, compression = 'wah');
CREATE INDEX by_small ON sale USING bitsliced (small) WITH (base = '3,3', compression = 'val15');
CREATE INDEX by_day ON sale USING encoded (day) WITH (compression = 'plain');
CREATE INDEX by_price ON sale USING hierarchy (price) WITH (fanout = 4, bins = 16, compression = 'val60');
CREATE INDEX by_place ON sale JOIN shop ON shop_id = id USING hierarchy (region, city);
CREATE CUBE totals ON sale JOIN shop ON shop_id = id
  DIMENSIONS (place AS (region, city), period AS (date_trunc('month', day)), label)
  MEASURES (count(*), sum(price), sum(huge), min(ratio), max(note));
DELETE FROM sale WHERE small = 2 AND flag;
CREATE VIEW flagged (shop) AS SELECT shop_id FROM sale WHERE flag;
INSERT INTO sale (shop_id, price) VALUES (1, 9.99);
CHECKPOINT;

-- The rest is in the log alone.
CREATE TABLE draft (n INTEGER, old TEXT);
INSERT INTO draft VALUES (0, 'gone');
TRUNCATE draft;
INSERT INTO draft VALUES (1, 'a'), (2, 'b'), (3, NULL);
CREATE INDEX dropped ON draft (n);
DROP INDEX dropped;
ALTER TABLE draft ADD added DATE DEFAULT '2026-02-03';
ALTER TABLE draft DROP old;
ALTER TABLE draft RENAME n TO number;
ALTER TABLE draft RENAME TO altered;
UPDATE altered SET number = 20 WHERE number = 2;
CREATE TABLE dropped AS SELECT 1 AS n;
CREATE VIEW dropped_too AS SELECT n FROM dropped;
DROP TABLE dropped CASCADE;
INSERT INTO sale (shop_id, label, price) VALUES (2, 'größe1', 0.01);
DELETE FROM sale WHERE note = 'note number 15';
