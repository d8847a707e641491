"""PostgreSQL spreads one table over three servers."""
import collections
import unittest

import psycopg

from generator import COLUMNS, Generator
from servers import Coppice, PostgreSQL, run
from test_differential import answer, compare, describe

REGIONS = ('Asia', 'Europe', 'Africa')
SALES = """
CREATE TABLE sales AS SELECT * FROM (
  SELECT CASE n % 3 WHEN 0 THEN 'Asia' WHEN 1 THEN 'Europe' ELSE 'Africa' END AS region,
         DATE '2026-01-01' + CAST(n % 50 AS INTEGER) AS day, CAST(nullif(n % 97, 0) AS DECIMAL(9, 2)) AS amount
  FROM generate_series(1, 300000) AS s(n)) AS all_rows WHERE {};
CREATE CUBE totals ON sales DIMENSIONS (region, day) MEASURES (count(*), sum(amount))"""

BY_REGION = """SELECT region, day, count(*), sum(amount) FROM sales
               WHERE day IN ('2026-01-02', '2026-01-09') GROUP BY region, day ORDER BY 1, 2"""
BY_BRANCH = 'SELECT day, sum(total) FROM ({}) AS parts GROUP BY day ORDER BY day'.format(
    ' UNION ALL '.join(f'SELECT day, sum(amount) AS total FROM sales_{n} GROUP BY day' for n in (1, 2, 3)))


class Coordinator(unittest.TestCase):
    def test_three_shards_answer_as_one_server_does(self):
        whole = Coppice(self.addCleanup).connect()
        whole.execute(SALES.format('true'))
        servers = [Coppice(self.addCleanup) for _ in REGIONS]
        shards = [server.connect() for server in servers]
        for shard, region in zip(shards, REGIONS):
            shard.execute(SALES.format(f"region = '{region}'"))
        postgres = PostgreSQL(self.addCleanup)
        run('scripts/make-coordinator', 'sales', 'LIST (region)',
            *(f"127.0.0.1:{server.port}=IN ('{region}')" for server, region in zip(servers, REGIONS)),
            env=postgres.environment)
        coordinator = psycopg.connect(host=postgres.folder, user='postgres', autocommit=True)
        self.addCleanup(coordinator.close)

        def check(sql, cube_uses, alone=None):
            def uses():
                return [shard.execute('SELECT uses FROM system.cubes').fetchone()[0] for shard in shards]

            before = uses()
            self.assertEqual(coordinator.execute(sql).fetchall(), whole.execute(alone or sql).fetchall(), sql)
            self.assertEqual([now - then for now, then in zip(uses(), before)], cube_uses, sql)

        check(BY_REGION, [1, 1, 1])
        check(BY_BRANCH, [1, 1, 1], 'SELECT day, sum(amount) FROM sales GROUP BY day ORDER BY day')
        check("SELECT region, sum(amount) FROM sales WHERE region = 'Europe' GROUP BY region", [0, 1, 0])
        check('SELECT day, max(amount), count(*) FROM sales WHERE amount > 90.5 GROUP BY day ORDER BY 1', [0, 0, 0])

        for connection in (coordinator, whole):
            connection.execute("INSERT INTO sales VALUES ('Asia', '2026-01-02', 1.25), ('Africa', '2026-01-09', NULL)")
        check(BY_REGION, [1, 1, 1])

        servers[2].stop()
        self.assertRaises(psycopg.OperationalError, coordinator.execute, BY_REGION)
        self.assertEqual(coordinator.execute("SELECT count(*) FROM sales WHERE region = 'Asia'").fetchone(), (100001,))

    def test_a_sharded_table_answers_as_a_local_copy_of_its_rows_does(self):
        generator = Generator(7)
        setup = generator.table(16)
        postgres = PostgreSQL(self.addCleanup)
        sharded, local = (psycopg.connect(host=postgres.folder, user='postgres', autocommit=True) for _ in range(2))
        self.addCleanup(sharded.close)
        self.addCleanup(local.close)
        local.execute('; '.join(['CREATE SCHEMA copy', 'SET search_path = copy', "SET TIME ZONE 'UTC'", *setup]))
        servers = [Coppice(self.addCleanup) for _ in range(2)]
        for server, others in zip(servers, ('coalesce(k, 0) > 1', 'coalesce(k, 0) <= 1')):
            server.connect().execute('; '.join([*setup, f'DELETE FROM t WHERE {others}']))
        run('scripts/make-coordinator', 't', 'LIST (k)', f'127.0.0.1:{servers[0].port}=IN (NULL, 0, 1)',
            f'127.0.0.1:{servers[1].port}=IN (2, 3, 4)', env=postgres.environment)
        sharded.execute('SET enable_partitionwise_aggregate = on')
        self.assertEqual(len(sharded.execute('SELECT * FROM t').description), len(COLUMNS) + 1)
        for connection in (sharded, local):
            connection.execute("SET TIME ZONE 'Europe/Berlin'")

        outcomes, differences = collections.Counter(), []
        for _ in range(1500):
            # Only conditions, and aggregates by the shard key, are sent to the shards.
            query = generator.query(['SELECT id FROM t WHERE {bool} ORDER BY id',
                                     'SELECT k, {aggregate} FROM t GROUP BY k ORDER BY k'])
            ours, theirs = answer(sharded, query), answer(local, query)
            outcome = compare(query, ours, theirs)
            outcomes[outcome] += 1
            if not outcome:
                differences.append(f'{query.sql} {query.parameters}\n{describe(ours, theirs)}')
        self.assertFalse(differences, f'{len(differences)} differ\n' + '\n'.join(differences[:25]))
        self.assertGreater(outcomes['same'], 1300, outcomes)
