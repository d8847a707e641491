// General queries beside DuckDB: many groups, count distinct, top rows, LIKE, windows and large joins. Every answer is
// compared. It fails where a query takes more than twice DuckDB's time, or their geometric mean is slower.
// --rows 10000000  --runs 3  --only PATTERN (of the queries' names)  --keep FOLDER (both databases, for the next run)
import fs from 'node:fs';
import path from 'node:path';
import { Coppice } from './lib/coppice.mjs';
import { DuckDB, expectSame } from './lib/duckdb.mjs';
import { benchFolder, geomean, median, options, scratch, statementsOf } from './lib/support.mjs';

const given = options({ rows: 10_000_000, runs: 3, only: '', keep: '' });
const folder = given.keep ? path.join(given.keep, String(given.rows)) : scratch();

const queries = [...fs.readFileSync(path.join(benchFolder, 'general/queries.sql'), 'utf8').matchAll(/^-- (.*)\n([^;]*);/gm)]
  .map(([, name, sql]) => ({ name, sql }))
  .filter(({ name }) => new RegExp(given.only).test(name));

/** @type {(salt: number, count: number) => string} SQL for a number below `count` that looks random in `i` */
const below = (salt, count) => `(hash(hash(i), ${salt}) % ${Math.ceil(count)})::BIGINT`;

/** @type {(salt: number, count: number) => string} as `below`, but small numbers are far more common */
const skewed = (salt, count) => `floor(pow(${below(salt, 1e9)} / 1e9, 3) * ${Math.ceil(count)})::BIGINT`;

/** @type {(salt: number, words: string[]) => string} */
const oneOf = (salt, words) => `['${words.join("', '")}'][1 + ${below(salt, words.length)}]`;

// Users' numbers are spread over 63 bits, so that no engine can use them as positions in an array.
const user = `(hash(${below(1, given.rows * 0.32)}) >> 1)::BIGINT`;
const contents = {
  visits: `SELECT i, ${user}, md5(${below(2, given.rows * 0.45)}::VARCHAR)[:12],
      'https://shop.example/' || ['books', 'garden', 'music', 'tools', 'toys'][1 + page % 5] || '/' || md5(page::VARCHAR)[:10 + page % 20],
      'country ' || ${skewed(3, 200)}, ${oneOf(4, ['phone', 'tablet', 'desktop', 'television'])}, ${below(5, 50_000)},
      ${below(6, 100_000)} * 0.01, -ln((1 + ${below(7, 1e9)}) / 1e9) * 80, TIMESTAMP '2025-01-01' + to_seconds(3 * i)
    FROM (SELECT i, ${skewed(8, given.rows / 10)} AS page FROM range(${given.rows}) AS numbers(i))`,
  payments: `SELECT ${below(9, given.rows)}, ${user}, ${oneOf(10, ['card', 'transfer', 'voucher'])}, ${below(11, 100_000)} * 0.01
    FROM range(${given.rows}, ${Math.ceil(given.rows * 1.5)}) AS numbers(i)`,
};

const loadedMark = path.join(folder, 'loaded');
const isLoaded = fs.existsSync(loadedMark);
fs.mkdirSync(folder, { recursive: true });
const server = await Coppice.start(['--auto-tune', 'off'], path.join(folder, 'coppice'));
const duck = await DuckDB.open(path.join(folder, 'general.duckdb'));

async function load() {
  const engines = [(/** @type {string} */ sql) => server.query(sql), (/** @type {string} */ sql) => duck.run(sql)];
  const drops = Object.keys(contents).map((table) => `DROP TABLE IF EXISTS ${table}`);
  for (const sql of [...drops, ...statementsOf(path.join(benchFolder, 'general/schema.sql'))]) {
    for (const run of engines) await run(sql);
  }
  const file = path.join(scratch(), 'rows.csv');
  for (const [table, select] of Object.entries(contents)) {
    await duck.run(`INSERT INTO ${table} ${select}`);
    await duck.run(`COPY ${table} TO '${file.replaceAll("'", "''")}'`);
    await server.load(table, file);
  }
  for (const run of engines) await run('CHECKPOINT');
  fs.writeFileSync(loadedMark, '');
}

/**
 * Each engine's first run, whose answers are compared, also warms it.
 * @param {{name: string, sql: string}} query
 * @returns {Promise<number>} how many times as fast as DuckDB
 */
async function measure({ name, sql }) {
  const [ourTimes, theirTimes] = /** @type {number[][]} */ ([[], []]);
  const { rows } = await server.query(sql);
  while (ourTimes.length < given.runs) ourTimes.push((await server.query(sql)).ms);
  expectSame(sql, rows, await duck.query(sql));
  while (theirTimes.length < given.runs) theirTimes.push(await duck.run(sql));
  const [ours, theirs] = [median(ourTimes), median(theirTimes)];
  console.log(`${name.padEnd(44)}${ours.toFixed(0).padStart(6)} ms${theirs.toFixed(0).padStart(7)} ms${(theirs / ours).toFixed(2).padStart(7)}x`);
  return theirs / ours;
}

if (!isLoaded) await load();
console.log(`${`${given.rows.toLocaleString('en')} rows`.padEnd(44)}  Coppice    DuckDB`);
const ratios = [];
for (const query of queries) ratios.push(await measure(query));
const [mean, least] = [geomean(ratios), Math.min(...ratios)];
console.log(`against DuckDB: geometric mean ${mean.toFixed(2)}x, least ${least.toFixed(2)}x`);
console.log(`server's peak memory: ${server.megabytes().toFixed(0)} MB`);
await server.stop();
process.exitCode = mean >= 1 && least >= 0.5 ? 0 : 1;
