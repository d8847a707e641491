# A small star with indexes and a cube. It has NULL and dangling keys, a city name in two nations, and rows that were
# added after the structures were built.

CREATE TABLE store (store_key INTEGER PRIMARY KEY, region VARCHAR, nation VARCHAR, city VARCHAR, floors INTEGER)

INSERT INTO store VALUES
  (1, 'Europe', 'France', 'Paris', 3), (2, 'Europe', 'France', 'Lyon', 1), (3, 'Europe', 'Spain', 'Madrid', 2),
  (4, 'America', 'USA', 'Paris', 1), (5, 'America', 'USA', 'Boston', NULL), (6, 'America', 'Peru', 'Lima', 2),
  (7, 'Asia', 'Japan', 'Ōsaka', 5), (8, NULL, NULL, 'Atlantis', 1), (20, 'Asia', 'India', 'Pune', 4)

CREATE TABLE sale (
  id BIGINT, store_id INTEGER, day DATE, channel VARCHAR, quantity INTEGER, price DECIMAL(8, 2), weight DOUBLE PRECISION)

INSERT INTO sale
SELECT i, nullif(i * 7 % 11, 0), DATE '2023-11-01' + CAST(i * 13 % 150 AS INTEGER),
       CASE WHEN i % 23 = 0 THEN NULL WHEN i % 3 = 0 THEN 'web' WHEN i % 7 < 2 THEN 'phone' ELSE 'shop' END,
       nullif(i * 31 % 53, 17), (i * 97 % 9973) * 0.01, CASE WHEN i % 19 > 0 THEN (i * 11 % 401 - 100) * 0.25 END
FROM generate_series(1, 5000) AS numbers (i)

CREATE INDEX ON sale USING equality (channel)

CREATE INDEX ON sale (quantity, price, day, weight)

CREATE INDEX ON sale JOIN store ON store_id = store_key USING hierarchy (region, nation, city)

CREATE CUBE summary ON sale JOIN store ON store_id = store_key
  DIMENSIONS (place AS (region, nation, city), period AS (date_trunc('month', day), day), channel)
  MEASURES (count(*), count(quantity), sum(quantity), sum(price), min(price), max(price), sum(quantity * price))

CHECKPOINT

INSERT INTO sale VALUES
  (5001, 1, '2024-04-01', 'kiosk', 60, 120.00, 1.5), (5002, NULL, NULL, NULL, NULL, NULL, NULL),
  (5003, 7, '2024-02-29', 'web', 2, 0.99, -0.25)
