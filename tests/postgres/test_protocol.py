"""The protocol through psycopg 3, and through a bare socket where no driver would send the bytes."""
import datetime
import random
import socket
import struct
import threading
import unittest
import uuid
from decimal import Decimal

import psycopg
from psycopg import errors
from psycopg.types.json import Json, Jsonb

from servers import EVERY_TYPE, TOKEN, Coppice, run, scratch

ENDLESS = 'SELECT count(*) FROM generate_series(1, 1000000000000000) AS s(n) WHERE n % 7 = 3'
ROWS = [(1, True, -7, 9007199254740993, Decimal(10) ** 20, Decimal('-12345.0067'), 0.1, "é'\\",
         datetime.date(1999, 12, 31), datetime.datetime(2026, 1, 31, 8, 0, 0, 250000)), (2,) + (None,) * 9]


class Connected(unittest.TestCase):
    def setUp(self):
        self.server = Coppice(self.addCleanup)
        self.connection = self.server.connect()
        self.connection.execute(EVERY_TYPE)

    def rows(self, *arguments, **options):
        return self.connection.execute(*arguments, **options).fetchall()


class Values(Connected):
    def test_every_type_comes_and_goes_in_text_and_in_binary(self):
        for binary, mark in ((False, '%t'), (True, '%b')):
            self.assertEqual(self.rows('SELECT * FROM every', binary=binary), ROWS)
            self.connection.execute('DELETE FROM every')
            self.connection.cursor().executemany(f'INSERT INTO every VALUES ({", ".join([mark] * 10)})', ROWS)
            self.assertEqual(self.rows('SELECT * FROM every'), ROWS)
            span = datetime.timedelta(days=-3, seconds=5)
            self.assertEqual(self.rows(f'SELECT {mark}', [span], binary=binary), [(span,)])

    def test_event_types_and_arrays_come_and_go_in_text_and_in_binary(self):
        self.connection.execute("""
            CREATE TABLE event (at TIMESTAMPTZ, opens TIME, stay INTERVAL, id UUID, blob BYTEA, raw JSON, body JSONB,
                                ns BIGINT[], tags TEXT[], prices NUMERIC[], ats TIMESTAMPTZ[])""")
        self.connection.execute("SET TIME ZONE 'Asia/Kolkata'")
        at = datetime.datetime(2025, 10, 26, 1, 30, tzinfo=datetime.timezone.utc)
        row = (at, datetime.time(23, 59, 1, 5), datetime.timedelta(days=2), uuid.UUID(int=2 ** 127 + 1), b'\0\xff',
               {'a': [1]}, {'b': None}, [1, None, 2 ** 40], ['a"b', '', 'NULL'], [Decimal('1e-20')], [at])
        sent = row[:5] + (Json(row[5]), Jsonb(row[6])) + row[7:]
        for binary, mark in ((False, '%t'), (True, '%b')):
            self.connection.execute('DELETE FROM event')
            self.connection.execute(f'INSERT INTO event VALUES ({", ".join([mark] * len(row))})', sent)
            self.assertEqual(self.rows('SELECT * FROM event', binary=binary), [row])
            self.assertEqual(self.rows(f'SELECT n FROM unnest({mark}) AS n WHERE n = ANY ({mark})', [[1, 2], [2, 3]]),
                             [(2,)])
        self.assertEqual(self.connection.info.parameter_status('TimeZone'), 'Asia/Kolkata')
        with self.connection.cursor().copy('COPY event (at) FROM STDIN') as copy:
            copy.write('2025-10-26 07:00\n')
        self.assertEqual(self.rows('SELECT DISTINCT at FROM event'), [(at,)])

    def test_a_parameter_means_the_same_in_every_place(self):
        local = '2026-02-01 08:00:00+02'
        self.connection.execute('INSERT INTO every (id, ts) VALUES (3, %s)', [local])
        self.connection.execute('INSERT INTO every (id, ts) SELECT 4, %s', [local])
        self.assertEqual(self.rows('SELECT id, hour(ts) FROM every WHERE ts = ANY (%s)', [f'{{"{local}"}}']),
                         [(3, 8), (4, 8)])
        real = self.connection.pgconn.exec_params(b'SELECT id FROM every WHERE f = $1', [struct.pack('>f', 0.1)],
                                                  [700], [1])
        self.assertEqual(real.get_value(0, 0), b'1')

    def test_execute_runs_what_prepare_named(self):
        self.connection.execute('PREPARE put (INTEGER) AS INSERT INTO every (id) VALUES ($1)')
        self.assertEqual(self.connection.execute('EXECUTE put (7)').statusmessage, 'INSERT 0 1')
        for column, value in (('id', 7), ('t', None)):
            self.connection.execute(f'PREPARE get AS SELECT {column} FROM every WHERE id = $1')
            self.assertEqual(self.rows('EXECUTE get (%s)', [7]), [(value,)])
            self.connection.execute('DEALLOCATE get')

    def test_random_numerics_keep_their_digits(self):
        chance = random.Random(1)
        for _ in range(300):
            digits = chance.randrange(-10 ** 8, 10 ** 8) * 10 ** chance.randrange(12) // 10 ** chance.randrange(9)
            number = Decimal(digits).scaleb(-chance.randrange(14))
            for binary in (False, True):
                [(echoed,)] = self.rows('SELECT %b', [number], binary=binary)
                self.assertEqual(echoed.as_tuple(), number.as_tuple())

    def test_untyped_parameters_take_the_type_of_their_place(self):
        self.assertEqual(self.rows('SELECT id FROM every WHERE d = %s AND l > %s LIMIT %s', ['1999-12-31', '5', '1']),
                         [(1,)])
        self.connection.pgconn.prepare(b'named', b'SELECT t FROM every WHERE d = $1 AND f < $2')
        described = self.connection.pgconn.describe_prepared(b'named')
        self.assertEqual([described.param_type(0), described.param_type(1), described.ftype(0)], [1082, 701, 25])

    def test_a_statement_whose_result_changed_is_refused(self):
        self.rows('SELECT * FROM every', prepare=True)
        self.server.connect().execute('ALTER TABLE every DROP COLUMN b')
        self.assertRaises(errors.FeatureNotSupported, self.rows, 'SELECT * FROM every', prepare=True)

    def test_copy_comes_back_the_same_in_each_format(self):
        texts = ['', '\\N', '\\.', 'a\tb\nc\r', '"q",\\', 'NA', ' 007 ']
        self.connection.cursor().executemany('INSERT INTO every (id, t) VALUES (3, %s)', [[text] for text in texts])
        expected = self.rows('SELECT * FROM every')
        for options in ('', '(FORMAT csv, HEADER)', "(FORMAT csv, ESCAPE '\\', NULL 'NA')", '(FORMAT binary)'):
            with self.connection.cursor().copy(f'COPY every TO STDOUT {options}') as copy:
                data = b''.join(copy)
            self.connection.execute('TRUNCATE every')
            with self.connection.cursor().copy(f'COPY every FROM STDIN {options}') as copy:
                for start in range(0, len(data), 3):
                    copy.write(data[start:start + 3])
            self.assertEqual(self.rows('SELECT * FROM every'), expected, options)

    def test_a_wrong_copy_names_its_row_and_loads_nothing(self):
        for data, message in (('3\ta\nx\tb\n', 'row 2, column "id"'), ('3,a\n', 'row 1'), ('3\ta\tb\n', 'more fields')):
            with self.assertRaisesRegex(errors.DataError, message):
                with self.connection.cursor().copy('COPY every (id, t) FROM STDIN') as copy:
                    copy.write(data)
        self.assertEqual(self.rows('SELECT count(*) FROM every'), [(2,)])


class Conversation(Connected):
    def test_an_error_has_its_code_and_position(self):
        with self.assertRaises(errors.UndefinedColumn) as caught:
            self.rows("SELECT 'é';\nSELECT idd FROM every")
        self.assertEqual(caught.exception.diag.statement_position, '20')

    def test_a_pipeline_stops_at_an_error_and_tells_of_the_writes_that_stand(self):
        warnings = []
        self.connection.add_notice_handler(lambda notice: warnings.append(notice.message_primary))
        with self.assertRaises(errors.DivisionByZero), self.connection.pipeline():
            for divisor in (1, 0, 1):
                self.connection.execute('INSERT INTO every (id) VALUES (9 / %s)', [divisor])
        self.assertEqual(self.rows('SELECT count(*) FROM every WHERE id = 9'), [(1,)])
        self.assertIn('the 1 before the error stand', warnings[0])

    def test_a_transaction_reads_one_snapshot(self):
        reader = self.server.connect(autocommit=False)
        count = 'SELECT count(*) FROM every'
        self.assertEqual(reader.execute(count).fetchone(), (2,))
        self.connection.execute('DELETE FROM every')
        self.assertEqual(reader.execute(count).fetchone(), (2,))
        reader.rollback()
        self.assertEqual(reader.execute(count).fetchone(), (0,))

    def test_a_rollback_never_pretends(self):
        writer = self.server.connect(autocommit=False)
        writer.execute('DELETE FROM every WHERE id = 1')
        self.assertEqual(writer.execute('SELECT id FROM every').fetchall(), [(2,)])
        self.assertRaisesRegex(errors.InvalidTransactionState, 'not rolled back', writer.rollback)
        writer.execute('DELETE FROM every')
        self.assertRaises(errors.DivisionByZero, writer.execute, 'SELECT 1 / 0')
        self.assertRaises(errors.InFailedSqlTransaction, writer.execute, 'SELECT 1')
        self.assertRaises(errors.InvalidTransactionState, writer.commit)
        writer.read_only = True
        self.assertRaises(errors.ReadOnlySqlTransaction, writer.execute, 'DROP TABLE every')

    def test_cursors_stream_side_by_side_and_end_with_the_transaction(self):
        with self.connection.transaction():
            cursors = [self.connection.cursor(name) for name in 'ab']
            for cursor in cursors:
                cursor.execute('SELECT n FROM generate_series(%s, 1000000000000000) AS s(n)', [5])
            cursors[0].scroll(100000)
            self.assertEqual([cursor.fetchmany(2) for cursor in cursors], [[(100005,), (100006,)], [(5,), (6,)]])
        self.assertEqual(self.rows('SELECT count(*) FROM system.queries'), [(1,)])
        for cursor in cursors:
            cursor.close()

    def test_a_query_is_cancelled_or_times_out(self):
        def cancel_once_running(observer):
            while not observer.execute('SELECT 1 FROM system.queries WHERE sql = %s', [ENDLESS]).fetchone():
                pass
            self.connection.cancel()

        canceller = threading.Thread(target=cancel_once_running, args=[self.server.connect()])
        canceller.start()
        self.assertRaises(errors.QueryCanceled, self.rows, ENDLESS)
        canceller.join()
        self.assertRaises(errors.QueryCanceled, self.server.connect(options='-c statement_timeout=20').execute, ENDLESS)

    def test_only_settings_that_we_honour_are_taken(self):
        self.connection.execute("SET application_name = 'report'; SET cubes = off; SET timezone = 'UTC'")
        self.assertEqual(self.connection.info.parameter_status('application_name'), 'report')
        self.assertEqual(self.rows('SHOW cubes'), [('off',)])
        self.assertRaises(errors.FeatureNotSupported, self.connection.execute, "SET datestyle = 'German'")

    def test_each_token_has_its_rights(self):
        self.assertRaisesRegex(psycopg.OperationalError, 'password', self.server.connect, TOKEN[:-1])
        reader = self.server.connect('read-word')
        self.assertEqual(reader.execute('SELECT count(*) FROM every').fetchone(), (2,))
        for write in ('DELETE FROM every', 'COPY every FROM STDIN'):
            self.assertRaises(errors.InsufficientPrivilege, reader.execute, write)

    def test_a_malformed_message_ends_only_its_connection(self):
        def answer_to(peer, data):
            with peer:
                peer.setblocking(True)
                peer.sendall(data)
                return b''.join(iter(lambda: peer.recv(4096), b''))

        for data in (b'GET / HTTP/1.1\r\n\r\n', struct.pack('!i', 2), struct.pack('!ii', 9, 3 << 16) + b'x'):
            self.assertIn(b'C08P01', answer_to(socket.create_connection(('127.0.0.1', self.server.port)), data))
        for data in (b'?\0\0\0\4', b'Q\x7f\xff\xff\xff', b'Q\0\0\0\5x', b'P\0\0\0\x08\0\0\0\x09', b'D\0\0\0\6?\0'):
            peer = socket.fromfd(self.server.connect().fileno(), socket.AF_INET, socket.SOCK_STREAM)
            self.assertIn(b'SFATAL\0VFATAL\0C08P01', answer_to(peer, data))
        self.assertEqual(self.rows('SELECT 1'), [(1,)])

    def test_stopping_tells_an_idle_client(self):
        self.server.stop()
        self.assertEqual(self.server.process.returncode, 0)
        self.assertRaisesRegex(psycopg.OperationalError, 'the server is stopping', self.rows, 'SELECT 1')


class Tls(unittest.TestCase):
    def test_a_server_with_a_certificate_insists_on_it(self):
        folder = scratch(self.addCleanup)
        run('openssl', 'req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes',
            '-keyout', 'key', '-out', 'cert', '-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1', cwd=folder)
        server = Coppice(self.addCleanup, '--tls-cert', f'{folder}/cert', '--tls-key', f'{folder}/key')
        connection = server.connect(sslmode='verify-full', sslrootcert=f'{folder}/cert')
        self.assertEqual(connection.execute('SELECT 1').fetchone(), (1,))
        self.assertRaisesRegex(psycopg.OperationalError, 'needs TLS', server.connect, sslmode='disable')
