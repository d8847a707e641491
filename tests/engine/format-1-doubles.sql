-- The folder format-1-doubles is what a server of format version 1 left when it was stopped after this script. Its cube
-- `rounded` has sums that depend on the order of the rows, and its workload has the last query. It must never be written again.
CREATE TABLE kind AS SELECT i AS id, i % 2 AS family FROM generate_series(0, 5) AS s(i);
CREATE TABLE reading AS
SELECT i % 6 AS kind_id, i % 17 AS n, (i * 7919 % 2003 - 1000) * power(CAST(10 AS DOUBLE), i % 25 - 12) AS x
FROM generate_series(1, 500) AS s(i);
CREATE CUBE rounded ON reading JOIN kind ON kind_id = id DIMENSIONS (family) MEASURES (sum(x), stddev(x), variance(n));
CREATE CUBE exact ON reading DIMENSIONS (kind_id) MEASURES (avg(n), max(x), approx_count_distinct(n));
CHECKPOINT;
SELECT family, min(n) FROM reading JOIN kind ON kind_id = id WHERE n > 3 GROUP BY 1;
