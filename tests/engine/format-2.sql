-- The folder format-2 is what a server of format version 2 left when it was killed right after this script. It must never
-- be written again: a new format gets a new folder.
CREATE TABLE area AS SELECT nullif(i, 3) AS code, 'area' || i AS name FROM generate_series(0, 3) AS s(i);
CREATE TABLE slot AS
SELECT DATE '2026-01-01' + CAST(i / 2 AS INTEGER) AS day, i % 2 AS shift, nullif(i % 4, 3) AS area_code FROM generate_series(0, 9) AS s(i);
CREATE TABLE event (at TIMESTAMP, crew BIGINT, x DOUBLE, instant TIMESTAMPTZ, clock TIME, took INTERVAL, token UUID, raw BYTEA,
                    doc JSONB, tags TEXT[]);
INSERT INTO event
SELECT TIMESTAMP '2026-01-01' + i * INTERVAL '37 minutes', i % 2, (i * 7919 % 2003 - 1000) * power(CAST(10 AS DOUBLE), i % 25 - 12),
       TIMESTAMPTZ '2026-03-01 00:00+05:30' + i * INTERVAL '1 hour', TIME '08:00' + i * INTERVAL '1 minute', i * INTERVAL '1 day 2 seconds',
       CAST(md5('token' || i) AS UUID), CAST('raw' || i AS BYTEA), jsonb_build_object('kind', 'k' || i % 3), ARRAY['t' || i % 5, NULL]
FROM generate_series(1, 200) AS s(i);
CREATE INDEX by_kind ON event ((doc ->> 'kind'));
CREATE CUBE by_area ON event JOIN slot ON CAST(at AS DATE) = day AND crew = shift JOIN area ON area_code IS NOT DISTINCT FROM code
  DIMENSIONS (name) MEASURES (sum(x), stddev(x));
CHECKPOINT;

-- The rest is in the log alone.
CREATE INDEX by_day ON event JOIN slot ON CAST(at AS DATE) = day AND crew = shift (area_code);
DELETE FROM event WHERE x > 1000000;
INSERT INTO event (at, crew, x, tags) VALUES ('2026-01-02', 1, 0.1, '{a,b}');
