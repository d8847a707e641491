// The star schema's queries beside ClickHouse: on the same tables, and on its best form, one table joined beforehand and
// sorted by date. The first run installs the npm package chdb, of about 550 MB.
// --scale 1  --runs 5  --seed 1
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Coppice } from './lib/coppice.mjs';
import { expectSame } from './lib/duckdb.mjs';
import { dataFolder, geomean, median, options, Random, scratch, statementsOf, times } from './lib/support.mjs';
import { fileOf, generate, load, queries, ssbFile, vary } from './ssb/data.mjs';

const given = options({ scale: 1, runs: 5, seed: 1 });
const random = new Random(given.seed);
const files = await generate(given.scale);
execFileSync('npm', ['install', '--silent', '--no-package-lock', '--prefix', dataFolder, 'chdb@3.4.0'], { stdio: 'inherit' });
/** @type {{query: (sql: string, format?: string) => string}} */
const peer = new (createRequire(path.join(dataFolder, 'index.js'))('chdb').Session)(scratch());

const joins = 'JOIN dates ON lo_orderdate = d_datekey JOIN customer ON lo_custkey = c_custkey JOIN supplier ON lo_suppkey = s_suppkey JOIN part ON lo_partkey = p_partkey';
peer.query("SET format_csv_delimiter = '|', input_format_csv_allow_variable_number_of_columns = 1");
for (const sql of statementsOf(ssbFile('schema.sql'))) {
  const order = sql.includes('lineorder') ? 'lo_orderdate' : /\((\w+)/.exec(sql)?.[1];
  peer.query(`${sql.replaceAll(/(?<!name|address|phone) VARCHAR/g, ' LowCardinality(String)')} ENGINE = MergeTree ORDER BY ${order}`);
}
for (const [table, name] of Object.entries(fileOf)) peer.query(`INSERT INTO ${table} FROM INFILE '${files}/${name}.tbl' FORMAT CSV`);
const used = new Set(queries.flatMap(({ sql }) => sql.match(/\b(lo|[dcsp])_\w+/g) ?? []));
peer.query(`CREATE TABLE flat ENGINE = MergeTree ORDER BY (d_year, d_yearmonthnum, lo_orderdate) AS SELECT ${[...used]} FROM lineorder ${joins}`);
for (const table of ['lineorder', 'flat']) peer.query(`OPTIMIZE TABLE ${table} FINAL`);

const server = await Coppice.start(['--auto-tune', 'off']);
await load(server, files);
await server.warmClient();

/** @param {string} sql */
const flattened = (sql) => sql.replace(/FROM .*? WHERE (lo_\w+ = \w+key AND )+/, 'FROM flat WHERE ');

/** @type {Record<string, (sql: string) => Promise<{ms: number, rows: any[][]}>>} */
const engines = {
  'Coppice, by scan': (sql) => server.query(sql),
  'ClickHouse, star schema': async (sql) => {
    const started = performance.now();
    const text = peer.query(sql, 'JSONCompact');
    return { ms: performance.now() - started, rows: JSON.parse(text).data };
  },
  'ClickHouse, one table': (sql) => engines['ClickHouse, star schema'](flattened(sql)),
};

const variants = queries.map(({ sql }) => times(given.runs + 1, () => vary(sql, random)));
const answers = new Map();
let ours = 0;
for (const [name, run] of Object.entries(engines)) {
  const medians = [];
  for (const ofOneQuery of variants) {
    const ms = [];
    for (const sql of ofOneQuery) {
      const reply = await run(sql);
      ms.push(reply.ms);
      if (!answers.has(sql)) answers.set(sql, reply.rows);
      expectSame(sql, answers.get(sql), { types: (reply.rows[0] ?? []).map(() => 'exact'), rows: reply.rows });
    }
    medians.push(median(ms.slice(1)));
  }
  ours ||= geomean(medians);
  console.log(`${name}: ${geomean(medians).toFixed(1)} ms, ${(geomean(medians) / ours).toFixed(1)} times the first`);
}
await server.stop();
process.exit(0);
