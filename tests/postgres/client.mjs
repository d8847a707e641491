// Run by test_clients.py, with the PG* variables naming its server.
import assert from 'node:assert/strict';
import pg from 'pg';

const client = new pg.Client();
await client.connect();
const row = [1, true, -7, '9007199254740993', '100000000000000000000', '-12345.0067', 0.1, "é'\\", new Date(1999, 11, 31), new Date(2026, 0, 31, 8, 0, 0, 250)];
const nulls = [2, ...Array(9).fill(null)];
for (const values of [row, nulls]) {
  const { rowCount } = await client.query(`INSERT INTO every VALUES (${row.map((_, i) => `$${i + 1}`)})`, values);
  assert.equal(rowCount, 1);
}
await assert.rejects(client.query('SELECT 1 / $1', [0]), { code: '22012' });
const { rows } = await client.query({ name: 'all', text: 'SELECT * FROM every WHERE id >= $1', values: [1], rowMode: 'array' });
assert.deepEqual(rows, [row, nulls, row, nulls]);
await client.end();
