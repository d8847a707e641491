// A dashboard on three million real flights, against a server with its default settings, beside DuckDB. Its filters move
// all the time, and halfway its panels are replaced. Every measured answer is compared.
// --seconds 60 (for each half)  --rate 10 (queries a second)  --runs 15  --seed 1
import { Coppice, paths } from './lib/coppice.mjs';
import { DuckDB, expectSame } from './lib/duckdb.mjs';
import { geomean, median, options, percentile, Random, realData, sleep, times } from './lib/support.mjs';

/** @typedef {Record<string, () => string>} Panels */

const given = options({ seconds: 60, rate: 10, runs: 15, seed: 1 });
const random = new Random(given.seed);
const file = realData('flights-3m.parquet');
const server = await Coppice.start();
const duck = await DuckDB.open();
await server.load('flights', file);
await duck.run(`CREATE TABLE flights AS FROM '${file}'`);
await server.warmClient();

const busiest = (await duck.query('SELECT origin FROM flights GROUP BY 1 ORDER BY count(*) DESC LIMIT 40')).rows.flat();
const airport = () => `'${random.pick(busiest)}'`;
/** @param {number} day */
const date = (day) => `'${new Date(Date.UTC(2001, 0, day)).toISOString().slice(0, 10)}'`;
function period() {
  const first = random.between(1, 120);
  return `date >= ${date(first)} AND date < ${date(first + random.between(7, 60))}`;
}
/** @type {(column: string, low: number, high: number, width: number) => string} */
function band(column, low, high, width) {
  const start = random.between(low, high);
  return `${column} BETWEEN ${start} AND ${start + width}`;
}

/** @type {Panels} */
const departures = {
  'time series': () => `SELECT date_trunc('day', date), count(*), avg(delay) FROM flights WHERE origin = ${airport()} AND ${period()} GROUP BY 1 ORDER BY 1`,
  'top ten': () => `SELECT origin, count(*) AS n FROM flights WHERE ${period()} GROUP BY 1 ORDER BY n DESC, 1 LIMIT 10`,
  'late rate': () => `SELECT origin, avg(CASE WHEN delay > 15 THEN 1.0 ELSE 0 END) AS late FROM flights WHERE ${period()} GROUP BY 1 ORDER BY late DESC, 1 LIMIT 10`,
  ranges: () => `SELECT count(*), avg(delay) FROM flights WHERE ${band('distance', 100, 1500, 400)} AND ${band('delay', 0, 90, 45)}`,
  'distinct count': () => `SELECT count(DISTINCT destination) FROM flights WHERE origin = ${airport()} AND ${period()}`,
  histogram: () => `SELECT floor(delay / 10.0) AS bucket, count(*) FROM flights WHERE origin = ${airport()} GROUP BY 1 ORDER BY 1`,
  'list of rows': () => `SELECT * FROM flights WHERE origin = ${airport()} AND delay > ${random.between(60, 180)} ORDER BY delay DESC, date, destination LIMIT 20`,
};

/** @type {Panels} */
const arrivals = {
  'by hour': () => `SELECT extract(hour FROM date), avg(delay), max(delay) FROM flights WHERE destination = ${airport()} GROUP BY 1 ORDER BY 1`,
  'by weekday': () => `SELECT extract(dow FROM date), sum(distance) FROM flights WHERE destination IN (${airport()}, ${airport()}) AND ${period()} GROUP BY 1 ORDER BY 1`,
  'moving threshold': () => `SELECT count(*) FILTER (WHERE delay > ${random.between(5, 120)}), count(*) FROM flights WHERE destination = ${airport()}`,
  'top routes': () => `SELECT origin, destination, stddev(delay) FROM flights WHERE ${band('distance', 100, 2000, 300)} GROUP BY 1, 2 ORDER BY count(*) DESC, 1, 2 LIMIT 10`,
  median: () => `SELECT median(delay) FROM flights WHERE destination = ${airport()} AND origin = ${airport()}`,
};

/** @param {Panels} panels */
async function watch(panels) {
  const started = performance.now();
  const makers = Object.values(panels);
  /** @type {{building: number[], idle: number[]}} */
  const ms = { building: [], idle: [] };
  for (let sent = 0; sent < given.seconds * given.rate; sent++) {
    await sleep(started + (sent * 1000) / given.rate - performance.now());
    const tuning = (await server.query("SELECT 1 FROM system.queries WHERE sql LIKE 'TUNE%'")).rows.length > 0;
    ms[tuning ? 'building' : 'idle'].push((await server.query(makers[sent % makers.length]())).ms);
  }
  for (const [state, all] of Object.entries(ms)) {
    if (all.length) console.log(`  ${all.length} queries while the tuner was ${state}: median ${median(all).toFixed(2)} ms, 99th percentile ${percentile(all, 0.99).toFixed(2)} ms`);
  }
}

/**
 * Whichever path goes second finds the processor's caches warm, so they take turns at going first.
 * @param {string[]} variants
 */
async function againstScan(variants) {
  /** @type {{auto: number[], scan: number[]}} */
  const ms = { auto: [], scan: [] };
  for (const order of /** @type {const} */ ([['scan', 'auto'], ['auto', 'scan'], ['scan', 'auto'], ['auto', 'scan']])) {
    for (const sql of variants) {
      for (const path of order) ms[path].push((await server.query(sql, paths[path])).ms);
    }
  }
  return { scanned: ms.scan, slowdown: median(ms.auto) / median(ms.scan) };
}

/** @param {Panels} panels */
async function compare(panels) {
  console.log('  panel                 tuned     scan   DuckDB');
  const speedUps = [];
  let worst = 0;
  for (const [name, make] of Object.entries(panels)) {
    const variants = times(given.runs, make);
    const tuned = [];
    const theirs = [];
    for (const sql of variants) tuned.push(await server.query(sql));
    const { scanned, slowdown } = await againstScan(variants);
    for (const [i, sql] of variants.entries()) {
      theirs.push(await duck.run(sql));
      expectSame(sql, tuned[i].rows, await duck.query(sql));
    }
    const ms = [tuned.map((reply) => reply.ms), scanned, theirs].map(median);
    speedUps.push(ms[2] / ms[0]);
    worst = Math.max(worst, slowdown);
    console.log(`  ${name.padEnd(18)}${ms.map((time) => time.toFixed(2).padStart(9)).join('')} ms ${(ms[2] / ms[0]).toFixed(1).padStart(6)}x  ${tuned[0].stats.access}`);
  }
  console.log(`  against DuckDB: ${geomean(speedUps).toFixed(1)}x; the worst panel takes ${worst.toFixed(2)} times its time by scan`);
}

for (const [name, panels] of Object.entries({ departures, arrivals })) {
  console.log(`${name}, after ${given.seconds} s:`);
  await watch(panels);
  await compare(panels);
}
for (const [action, seconds, bytes, statement] of (await server.query('SELECT action, seconds, bytes, statement FROM system.tuning')).rows) {
  console.log(`${action} in ${seconds} s, ${(bytes / 1e6).toFixed(1)} MB: ${statement}`);
}
await server.stop();
