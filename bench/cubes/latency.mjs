// The time of a cube query over HTTP, on the Star Schema Benchmark's data.
import assert from 'node:assert';
import fs from 'node:fs';
import path from 'node:path';
import { Coppice, paths } from '../lib/coppice.mjs';
import { median, percentile, Random, sleep } from '../lib/support.mjs';
import { generate, load, queries, runFile, vary } from '../ssb/data.mjs';

const pointQuery = `SELECT sum(lo_revenue) FROM lineorder, customer, supplier, dates
  WHERE lo_custkey = c_custkey AND lo_suppkey = s_suppkey AND lo_orderdate = d_datekey
  AND c_city = 'UNITED KI1' AND s_city = 'UNITED KI5' AND d_year = 1997`;

const random = new Random(1);

/** @param {number} scale */
async function startWithCubes(scale) {
  const server = await Coppice.start(['--auto-tune', 'off']);
  await load(server, await generate(scale));
  await runFile(server, 'cubes.sql');
  await server.warmClient();
  return server;
}

/**
 * Asks with new constants each time, and returns the milliseconds of each reply.
 * @type {(server: Coppice, choices: string[], seconds: number) => Promise<number[]>}
 */
async function askFor(server, choices, seconds) {
  const timings = [];
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) {
    const sql = vary(random.pick(choices), random);
    const reply = await server.query(sql);
    assert(reply.stats.access.includes('cube'), `no cube answered ${sql}`);
    timings.push(reply.ms);
  }
  return timings;
}

/** @type {(server: Coppice, sql: string) => Promise<void>} */
async function expectAsTheScan(server, sql) {
  const [ours, scanned] = [await server.query(sql), await server.query(sql, paths.scan)];
  assert.deepEqual(ours.rows.map(String).sort(), scanned.rows.map(String).sort(), sql);
}

/** @param {number[]} scales */
export async function point(scales) {
  const servers = [];
  for (const scale of scales) servers.push(await startWithCubes(scale));
  // The scales take turns, so that a busy moment falls on all of them.
  const timings = servers.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round < 10; round++) {
    for (const [i, server] of servers.entries()) timings[i].push(...(await askFor(server, [pointQuery], 0.2)));
  }
  for (const [i, server] of servers.entries()) {
    await expectAsTheScan(server, pointQuery);
    const ms = median(timings[i]);
    console.log(`  scale ${scales[i]}: ${ms.toFixed(3)} ms, ${(ms / median(timings[0])).toFixed(2)} times that of scale ${scales[0]}`);
    await server.stop();
  }
}

/** @type {(scale: number, seconds: number) => Promise<void>} */
export async function arrivals(scale, seconds) {
  const [batchRows, pauseMs] = [500, 50];
  const server = await startWithCubes(scale);
  const head = Buffer.alloc(16 << 20);
  fs.readSync(fs.openSync(path.join(await generate(scale), 'lineorder.tbl'), 'r'), head);
  const lines = head.toString('latin1').split('\n').slice(0, -1);
  // At a small scale, some queries need a node with too many cells to be stored.
  const choices = [];
  for (const { sql } of queries) if ((await server.query(sql)).stats.access.includes('cube')) choices.push(sql);
  await askFor(server, choices, 1);
  const idle = await askFor(server, choices, seconds / 4);

  const started = performance.now();
  let sent = 0;
  const write = async () => {
    for (let batch = 0; batch * pauseMs < 1000 * seconds; batch++, sent += batchRows) {
      await sleep(started + batch * pauseMs - performance.now());
      const first = sent % (lines.length - batchRows);
      await server.post('/v1/tables/lineorder/rows?format=csv&delimiter=%7C&header=false', `${lines.slice(first, first + batchRows).join('\n')}\n`);
    }
  };
  const [busy] = await Promise.all([askFor(server, choices, seconds), write()]);
  const rate = (1000 * sent) / (performance.now() - started);
  for (const sql of choices) await expectAsTheScan(server, sql);

  /** @param {number[]} timings */
  const summary = (timings) => `median ${median(timings).toFixed(3)} ms, 99th percentile ${percentile(timings, 0.99).toFixed(2)} ms`;
  console.log(`  ${choices.length} queries, idle: ${summary(idle)}`);
  console.log(`  at ${rate.toFixed(0)} rows a second: ${summary(busy)}; ${(median(busy) / median(idle)).toFixed(2)} times the idle median`);
  await server.stop();
}
