"""psql, pandas, node-postgres and JDBC."""
import unittest
import warnings

import pandas

from servers import EVERY_TYPE, Coppice, run


class Clients(unittest.TestCase):
    def setUp(self):
        self.server = Coppice(self.addCleanup)
        self.connection = self.server.connect()
        self.connection.execute(EVERY_TYPE)

    def psql(self, *commands, data=None):
        arguments = [word for command in commands for word in ('-c', command)]
        return run('psql', '-XAt', '-v', 'ON_ERROR_STOP=1', *arguments, input=data, env=self.server.environment)

    def test_psql_loads_and_reads(self):
        self.assertEqual(
            self.psql('\\copy every (id, t) FROM pstdin CSV', 'SELECT * FROM every', 'UPDATE every SET s = 1',
                      data='3,"a,b"\n'),
            "COPY 1\n1|t|-7|9007199254740993|100000000000000000000|-12345.0067|0.1|é'\\|1999-12-31|"
            '2026-01-31 08:00:00.25\n2|||||||||\n3|||||||a,b||\nUPDATE 3\n')

    def test_psql_lists_and_describes(self):
        self.assertIn('public|every|table', self.psql('\\dt'))
        self.assertIn('m|numeric(20,4)', self.psql('\\d every'))

    def test_pandas_reads_a_frame(self):
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')  # It would rather be given SQLAlchemy.
            frame = pandas.read_sql('SELECT id, f, ts FROM every WHERE id < %s', self.connection, params=[3])
        self.assertEqual([str(kind) for kind in frame.dtypes], ['int64', 'float64', 'datetime64[ns]'])
        self.assertEqual(frame.f.isna().tolist(), [False, True])

    def test_node_postgres(self):
        run('node', 'tests/postgres/client.mjs', env={**self.server.environment, 'TZ': 'Asia/Tokyo'})

    def test_jdbc(self):
        run('java', '-ea', '-Duser.timezone=Asia/Tokyo', '-cp', '/usr/share/java/postgresql.jar',
            'tests/postgres/Client.java', env=self.server.environment)
