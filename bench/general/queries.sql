-- group by an integer, 3 million groups
SELECT user_id, count(*) AS n, sum(price) AS total FROM visits GROUP BY user_id ORDER BY total DESC, user_id LIMIT 10;
-- group by text, 4 million groups
SELECT session, count(*) AS n, max(seen) FROM visits GROUP BY session ORDER BY n DESC, session LIMIT 10;
-- group by long text, skewed
SELECT url, count(*) AS n, avg(latency) FROM visits GROUP BY url ORDER BY n DESC, url LIMIT 10;
-- group by two columns, nearly all distinct
SELECT user_id, product, sum(price) AS total FROM visits GROUP BY user_id, product ORDER BY total DESC, 1, 2 LIMIT 10;
-- rollup
SELECT country, device, count(*), sum(price) FROM visits GROUP BY ROLLUP (country, device);
-- median and deviation
SELECT country, median(latency), stddev(latency) FROM visits GROUP BY country;
-- count distinct
SELECT count(DISTINCT user_id) FROM visits;
-- count distinct by group
SELECT country, count(DISTINCT user_id), count(DISTINCT product) FROM visits GROUP BY country;
-- top rows by a number
SELECT id, url, latency FROM visits ORDER BY latency DESC, id LIMIT 100;
-- top rows by text
SELECT id, session FROM visits ORDER BY session, id LIMIT 100;
-- sort, then skip half
SELECT id, price FROM visits ORDER BY price, id LIMIT 10 OFFSET 5000000;
-- LIKE
SELECT count(*) FROM visits WHERE url LIKE '%/garden/%7a%';
-- LIKE, then group
SELECT device, count(*), min(url) FROM visits WHERE url LIKE '%ab%' AND session NOT LIKE '%0' GROUP BY device;
-- window: rank
SELECT country, count(*), sum(price) FROM (
  SELECT country, price, row_number() OVER (PARTITION BY user_id ORDER BY price DESC, id) AS place FROM visits
) AS ranked WHERE place <= 2 GROUP BY country;
-- window: moving sum and lag
SELECT max(moving), sum(abs(price - earlier)) FROM (
  SELECT price, sum(price) OVER (PARTITION BY product ORDER BY id ROWS 20 PRECEDING) AS moving,
    lag(price) OVER (PARTITION BY product ORDER BY id) AS earlier FROM visits
) AS framed;
-- join on a unique key
SELECT country, method, count(*), sum(amount) FROM visits JOIN payments ON id = visit_id GROUP BY country, method;
-- join of many to many
SELECT device, count(*), sum(amount - price) FROM visits JOIN payments USING (user_id) GROUP BY device;
-- anti join
SELECT count(*) FROM visits WHERE NOT EXISTS (SELECT 1 FROM payments WHERE payments.user_id = visits.user_id);
