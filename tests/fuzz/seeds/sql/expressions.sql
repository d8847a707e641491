SELECT CASE WHEN e LIKE 'a%' OR a IN (1, NULL) THEN substring(e FROM 2 FOR 1) || $2 END, CAST(d AS DECIMAL(9, 2)), i::TEXT, /* note */
  date_trunc('month', g), extract(year FROM f), rank() OVER (PARTITION BY a ORDER BY b ROWS 1 PRECEDING), coalesce(-b, 0) % 3 AS "x y" FROM t;
