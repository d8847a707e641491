// Loads the Star Schema Benchmark's fact table from each format, over HTTP, beside DuckDB reading the same file.
// Both end with a checkpoint, and the tables are compared.
// --scale 1  --runs 3  --cases tbl,csv,gzip,json,parquet
import fs from 'node:fs';
import path from 'node:path';
import { Coppice } from './lib/coppice.mjs';
import { DuckDB, expectSame } from './lib/duckdb.mjs';
import { median, options, scratch, statementsOf } from './lib/support.mjs';
import { generate, ssbFile } from './ssb/data.mjs';

const given = options({ scale: 1, runs: 3, cases: 'tbl,csv,gzip,json,parquet' });
const folder = await generate(given.scale);
const tblFile = path.join(folder, 'lineorder.tbl');
const createTable = statementsOf(ssbFile('schema.sql')).find((sql) => sql.includes('lineorder')) ?? '';
const copyTbl = `COPY lineorder FROM '${tblFile}' (DELIMITER '|', HEADER false)`;
const summary = `SELECT lo_shipmode, lo_orderpriority, count(*), sum(lo_orderkey), sum(lo_revenue), max(lo_commitdate)
  FROM lineorder GROUP BY 1, 2`;

/** @type {Record<string, string>} All but the first go into a new table, so both engines infer the types. */
const endings = { tbl: 'tbl', csv: 'csv', gzip: 'csv.gz', json: 'jsonl', parquet: 'parquet' };

/** @param {string} name */
async function fileFor(name) {
  const file = path.join(folder, `lineorder.${endings[name]}`);
  if (fs.existsSync(file)) return file;
  const duck = await DuckDB.open();
  const draft = path.join(folder, `draft.${endings[name]}`);
  await duck.run(`${createTable}; ${copyTbl}; COPY lineorder TO '${draft}'`);
  fs.renameSync(draft, file);
  return file;
}

/** @param {string} file */
async function measure(file) {
  const server = await Coppice.start(['--auto-tune', 'off']);
  const duck = await DuckDB.open(`${scratch()}/loading.duckdb`);
  if (file === tblFile) await Promise.all([server.query(createTable), duck.run(createTable)]);
  const ours = (await server.load('lineorder', file)).ms + (await server.query('CHECKPOINT')).ms;
  const megabytes = server.megabytes();
  const theirs = await duck.run(`${file === tblFile ? copyTbl : `CREATE TABLE lineorder AS FROM '${file}'`}; CHECKPOINT`);
  expectSame(summary, (await server.query(summary)).rows, await duck.query(summary));
  await Promise.all([server.stop(), duck.run('DROP TABLE lineorder')]);
  return { ours, theirs, megabytes };
}

console.log('file        MB   Coppice    DuckDB  speed-up  peak memory');
for (const name of given.cases.split(',')) {
  const file = await fileFor(name);
  const runs = [];
  for (let run = 0; run < given.runs; run++) runs.push(await measure(file));
  const [ours, theirs] = [median(runs.map((run) => run.ours)), median(runs.map((run) => run.theirs))];
  const cells = [
    (fs.statSync(file).size / 1e6).toFixed(0).padStart(6),
    `${(ours / 1000).toFixed(2)} s`.padStart(9),
    `${(theirs / 1000).toFixed(2)} s`.padStart(9),
    `${(theirs / ours).toFixed(1)}x`.padStart(9),
    `${Math.max(...runs.map((run) => run.megabytes)).toFixed(0)} MB`.padStart(12),
  ];
  console.log(`${name.padEnd(8)}${cells.join(' ')}`);
}
