// How well the planner chooses: random queries on the star schema with its indexes and cubes, by cost and by each path.
// --scale 1  --queries 300  --seed 1  --show 10 (the worst choices)
import os from 'node:os';
import { Coppice, paths } from './lib/coppice.mjs';
import { options, percentile, Random, times } from './lib/support.mjs';
import { generate, load, runFile } from './ssb/data.mjs';

const given = options({ scale: 1, queries: 300, seed: 1, show: 10 });
const random = new Random(given.seed);
const server = await Coppice.start(['--auto-tune', 'off']);
await load(server, await generate(given.scale));
for (const file of ['indexes.sql', 'cubes.sql']) await runFile(server, file);

/** @type {Record<string, [string, string]>} by the first letter of their columns */
const dimensions = {
  d: ['dates', 'lo_orderdate = d_datekey'],
  c: ['customer', 'lo_custkey = c_custkey'],
  s: ['supplier', 'lo_suppkey = s_suppkey'],
  p: ['part', 'lo_partkey = p_partkey'],
};
const columns = 'lo_discount lo_quantity lo_shipmode d_year d_yearmonthnum d_weeknuminyear c_region c_nation c_city s_region s_nation s_city p_mfgr p_category p_brand1'.split(' ');
const aggregates = ['count(*)', 'sum(lo_revenue)', 'sum(lo_revenue)', 'sum(lo_revenue - lo_supplycost)', 'sum(lo_extendedprice * lo_discount)', 'max(lo_tax)'];

/** @type {Record<string, string[]>} */
const literals = {};
for (const column of columns) {
  const { rows } = await server.query(`SELECT DISTINCT ${column} FROM ${dimensions[column[0]]?.[0] ?? 'lineorder'} ORDER BY 1`);
  literals[column] = rows.map(([value]) => (typeof value === 'string' ? `'${value}'` : String(value)));
}

/** @param {string} column */
function condition(column) {
  const values = literals[column];
  const first = random.between(0, values.length - 1);
  const last = Math.min(first + Math.floor(values.length * random.fraction() ** 2), values.length - 1);
  const list = times(random.between(2, 5), () => random.pick(values));
  return `${column} ${random.pick([`= ${values[first]}`, `BETWEEN ${values[first]} AND ${values[last]}`, `IN (${list})`])}`;
}

function randomQuery() {
  const filtered = [...new Set(times(random.between(1, 4), () => random.pick(columns)))];
  const groups = [...new Set(times(random.between(0, 2), () => random.pick(columns)))];
  const joined = Object.keys(dimensions).filter((letter) => [...filtered, ...groups].some((column) => column[0] === letter));
  const from = joined.map((letter) => ` JOIN ${dimensions[letter][0]} ON ${dimensions[letter][1]}`).join('');
  const grouping = groups.length ? ` GROUP BY ${groups} ORDER BY ${groups.length + 1} DESC LIMIT 20` : '';
  return `SELECT ${[...groups, random.pick(aggregates)]} FROM lineorder${from} WHERE ${filtered.map(condition).join(' AND ')}${grouping}`;
}

/** @type {(sql: string, path: string, settings: object) => Promise<number>} milliseconds, or NaN where EXPLAIN gives none */
const estimate = async (sql, path, settings) =>
  Number(new RegExp(`costs:.*?${path} ([\\d.]+) ms`).exec((await server.query(`EXPLAIN ${sql}`, settings)).rows.join('\n'))?.[1]);

const results = [];
/** @type {Record<string, number[]>} each path's measured core time over its estimate, which calibrates the cost model */
const misjudged = { scan: [], bitmap: [] };
for (const sql of times(given.queries, randomQuery)) {
  /** @type {Record<string, number>} */
  const ms = {};
  let taken = '';
  for (const [name, settings] of times(4, () => Object.entries(paths)).flat()) {
    const { stats } = await server.query(sql, settings);
    ms[name] = Math.min(ms[name] ?? Infinity, stats.elapsed_ms);
    taken = String(stats.access);
  }
  // A query that reads no row has no costs, and says nothing of the constants.
  const byCost = await estimate(sql, 'scan', paths.auto);
  const forced = byCost && (await estimate(sql, 'bitmap', paths.bitmap));
  if (byCost) misjudged.scan.push((ms.scan * os.availableParallelism()) / byCost);
  if (forced) misjudged.bitmap.push((ms.bitmap * os.availableParallelism()) / forced);
  results.push({ sql, ms, taken, ratio: ms.auto / Math.min(ms.scan, ms.bitmap, ms.cube) });
}
results.sort((a, b) => b.ratio - a.ratio);
for (const { sql, ms, taken, ratio } of results.slice(0, given.show)) console.log(`${ratio.toFixed(2)}x by ${taken} ${JSON.stringify(ms)}\n  ${sql}`);
for (const [name, factors] of Object.entries(misjudged)) {
  const [low, middle, high] = [0.1, 0.5, 0.9].map((share) => percentile(factors, share).toFixed(2));
  console.log(`${name}: core time is ${middle} times the estimate at the median, and from ${low} to ${high} times for 80%`);
}
const ratios = results.map(({ ratio }) => ratio);
const share = ratios.filter((ratio) => ratio <= 1.5).length / ratios.length;
console.log(`within 1.5 times the best path: ${(100 * share).toFixed(1)}% of ${ratios.length}; 95th percentile ${percentile(ratios, 0.95).toFixed(2)}, worst ${ratios[0].toFixed(2)}`);
await server.stop();
