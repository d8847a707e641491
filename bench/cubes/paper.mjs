// The experiments of Johnson and Shasha, on data of the same shape: customers, suppliers and days.
import assert from 'node:assert';
import fs from 'node:fs';
import { Coppice, paths } from '../lib/coppice.mjs';
import { times } from '../lib/support.mjs';

const facts = 600_000;

/**
 * Each fact comes three times, since a node with a cell for more than half the rows would not be stored.
 * @type {(first: number, count: number) => string}
 */
const rowsFrom = (first, count) => `
  SELECT year(d) AS year, month(d) AS month, day(d) AS day, supplier, customer % 25 AS nation, customer, i % 9973 AS price
  FROM (SELECT i, DATE '1992-01-01' + CAST(h % 2406 AS INTEGER) AS d, h / 2406 % 1000 AS supplier, h * h % 2147483647 % 10000 AS customer
        FROM (SELECT i, (i % ${facts}) * (i % ${facts} + 7919) % 2147483647 * 48271 % 2147483647 AS h
              FROM generate_series(${first}, ${first + count - 1}) s(i)) hashed) drawn`;

/** @type {(table: string, bound: number) => string} */
const createCube = (table, bound) => `CREATE CUBE forest ON ${table}
  DIMENSIONS (period AS (year, month, day), supplier, buyer AS (nation, customer)) MEASURES (sum(price))
  WITH (max_search_cost = ${bound})`;

/** The levels that the queries of the paper's table 1 fix. */
const queries = [
  ['year'],
  ['supplier'],
  ['supplier', 'nation'],
  ['nation'],
  ['nation', 'customer'],
  ['year', 'month', 'day', 'supplier'],
  ['year', 'month', 'supplier', 'nation', 'customer'],
  ['year', 'nation'],
];

export async function pages() {
  const server = await Coppice.start(['--auto-tune', 'off']);
  await server.query(`CREATE TABLE sales AS ${rowsFrom(0, 3 * facts)}`);
  /** @type {Record<string, Record<string, number>>} */
  const table = {};
  for (const bound of [1, 31, 372]) {
    /** @type {(row: string, figure: number) => void} */
    const record = (row, figure) => {
      table[row] = { ...table[row], [`max_search_cost ${bound}`]: figure };
    };
    await server.query(createCube('sales', bound));
    for (const levels of queries) {
      const [constants] = (await server.query(`SELECT ${levels} FROM sales LIMIT 1 OFFSET 4711`)).rows;
      const sql = `SELECT sum(price) FROM sales WHERE ${levels.map((level, i) => `${level} = ${constants[i]}`).join(' AND ')}`;
      assert.deepEqual((await server.query(sql, paths.cube)).rows, (await server.query(sql, paths.scan)).rows, sql);
      const plan = (await server.query(`EXPLAIN ANALYZE ${sql}`, paths.cube)).rows.join('\n');
      record(`pages for ${levels.join(', ')}`, Number(/pages read: (\d+)/.exec(plan)?.[1]));
    }
    const columns = ['nodes', 'spines', 'update_cost', 'bytes'];
    const [figures] = (await server.query(`SELECT ${columns} FROM system.cubes`)).rows;
    columns.forEach((column, i) => record(column, figures[i]));
    await server.query('DROP CUBE forest');
  }
  console.table(table);
  await server.stop();
}

/**
 * Makes the cube absorb `count` batches of `size` rows, and returns what the server has read and written for each row.
 * @type {(server: Coppice, count: number, size: number) => Promise<{calls: number, bytes: number, ms: number}>}
 */
async function absorb(server, count, size) {
  // Those of files alone: a socket's reads and writes are not counted there.
  const io = () => {
    const text = fs.readFileSync(`/proc/${server.child.pid}/io`, 'utf8');
    const [read, written, reads, writes] = ['rchar', 'wchar', 'syscr', 'syscw'].map((name) => Number(text.match(`${name}: (\\d+)`)?.[1]));
    return { calls: reads + writes, bytes: read + written, ms: performance.now() };
  };
  const before = io();
  for (const first of times(count, (i) => i * size)) await server.query(`INSERT INTO sales ${rowsFrom(first, size)}; CHECKPOINT`);
  const after = io();
  const rows = count * size;
  return { calls: (after.calls - before.calls) / rows, bytes: (after.bytes - before.bytes) / rows, ms: (after.ms - before.ms) / rows };
}

export async function updates() {
  const costs = [];
  for (const [count, size] of [[200, 1], [5, 10_000]]) {
    const sides = [];
    for (const hasCube of [false, true]) {
      const server = await Coppice.start(['--auto-tune', 'off']);
      await server.query(`CREATE TABLE sales AS ${rowsFrom(0, 3 * facts)}; CHECKPOINT`);
      if (hasCube) await server.query(createCube('sales', 1));
      sides.push(await absorb(server, count, size));
      await server.stop();
    }
    const [plain, cubed] = sides;
    const cost = { calls: cubed.calls - plain.calls, bytes: cubed.bytes - plain.bytes, ms: cubed.ms - plain.ms };
    console.log(`  batches of ${size}: the cube adds ${cost.calls.toPrecision(3)} file calls, ${cost.bytes.toFixed(0)} bytes and ${cost.ms.toPrecision(3)} ms a row`);
    costs.push(cost);
  }
  const [single, batched] = costs;
  console.log(`  batches need ${(single.calls / batched.calls).toFixed(0)} times fewer calls and ${(single.bytes / batched.bytes).toFixed(0)} times fewer bytes`);
}
