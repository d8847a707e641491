"""Servers of a test's own, on free loopback ports."""
import os
import shutil
import subprocess
import tempfile

import psycopg

BINARY = os.path.abspath(os.environ.get('COPPICE', 'build/coppice'))
TOKEN = 'full-word'

EVERY_TYPE = """
CREATE TABLE every (id INTEGER, b BOOLEAN, s SMALLINT, l BIGINT, h HUGEINT, m DECIMAL(20, 4), f DOUBLE, t TEXT, d DATE,
                    ts TIMESTAMP);
INSERT INTO every VALUES (1, true, -7, 9007199254740993, 100000000000000000000, -12345.0067, 0.1, 'é''\\', '1999-12-31',
                          '2026-01-31 08:00:00.25');
INSERT INTO every (id) VALUES (2)"""


def scratch(cleanup):
    folder = tempfile.mkdtemp(prefix='coppice-')
    cleanup(shutil.rmtree, folder)
    return folder


def run(*command, **options):
    """Returns stdout, and fails with stderr."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    if done.returncode != 0:
        raise AssertionError(f'{command[0]} failed: {done.stdout}{done.stderr}')
    return done.stdout


class Coppice:
    """`cleanup` is a test's addCleanup or addClassCleanup."""

    def __init__(self, cleanup, *options):
        self.cleanup = cleanup
        self.process = subprocess.Popen(
            [BINARY, 'serve', '--data', scratch(cleanup), '--listen', '127.0.0.1:0', '--pg-listen', '127.0.0.1:0',
             '--token', TOKEN, '--read-token', 'read-word', '--log-level', 'error', '--auto-tune', 'off', *options],
            stdout=subprocess.PIPE, text=True)
        cleanup(self.stop)
        self.port = int(self.process.stdout.readline().split(':')[-1])
        self.environment = {**os.environ, 'PGHOST': '127.0.0.1', 'PGPORT': str(self.port), 'PGUSER': 'anyone',
                            'PGDATABASE': 'coppice', 'PGPASSWORD': TOKEN}

    def connect(self, password=TOKEN, autocommit=True, **options):
        connection = psycopg.connect(host='127.0.0.1', port=self.port, user='anyone', password=password,
                                     autocommit=autocommit, **options)
        self.cleanup(connection.close)
        return connection

    def stop(self):
        self.process.terminate()
        self.process.wait()
        self.process.stdout.close()


class PostgreSQL:
    """It listens only on a socket in its own folder."""

    def __init__(self, cleanup):
        folder = scratch(cleanup)
        user = 'postgres' if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def control(program, *arguments):
            run(f'/usr/lib/postgresql/15/bin/{program}', '-D', f'{folder}/data', *arguments, user=user, cwd=folder)

        control('initdb', '--no-sync', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale', 'C')
        control('pg_ctl', 'start', '-l', f'{folder}/log', '-o', f"-c listen_addresses='' -c fsync=off -k {folder}")
        cleanup(control, 'pg_ctl', 'stop', '-m', 'immediate')
        self.folder = folder
        self.environment = {**os.environ, 'PGHOST': folder, 'PGUSER': 'postgres', 'COPPICE_TOKEN': TOKEN}
