// The Star Schema Benchmark beside DuckDB, over HTTP, with other constants in each run. Every answer is compared.
// --scale 1  --stages scan,bitmap,cube,tuned  --runs 5  --seed 1  --serve='--memory-limit 512MB' (options for the server)
import { Coppice } from './lib/coppice.mjs';
import { DuckDB, expectSame } from './lib/duckdb.mjs';
import { geomean, median, megabytesIn, options, Random, scratch, times } from './lib/support.mjs';
import { generate, load, queries, runFile, vary } from './ssb/data.mjs';

const given = options({ scale: 1, stages: 'scan,bitmap,cube,tuned', runs: 5, seed: 1, serve: '' });
const random = new Random(given.seed);
const files = await generate(given.scale);
const server = await Coppice.start(['--auto-tune', 'off', ...given.serve.split(' ').filter(Boolean)]);
const duckFolder = scratch();
const duck = await DuckDB.open(`${duckFolder}/ssb.duckdb`);
await server.warmClient();

const [ourLoad, theirLoad] = [await load(server, files), await load(duck, files)];
const [ourSize, theirSize] = [megabytesIn(server.data), megabytesIn(duckFolder)];
console.log(`load: ${ourLoad.toFixed(1)} s, ${ourSize.toFixed(0)} MB, peak memory ${server.takePeakMegabytes()} MB; DuckDB ${theirLoad.toFixed(1)} s, ${theirSize.toFixed(0)} MB`);
/** @type {Record<string, number>} */
const ratios = { load: theirLoad / ourLoad, size: theirSize / ourSize };

/** @type {Record<string, () => Promise<void>>} */
const prepare = {
  scan: async () => {},
  bitmap: () => runFile(server, 'indexes.sql'),
  cube: () => runFile(server, 'cubes.sql'),
  tuned: async () => {
    for (const { sql } of times(5, () => queries).flat()) await server.query(vary(sql, random));
    await server.query('TUNE');
  },
};

/**
 * One engine runs all of a query's variants before the other starts, so neither disturbs the other's caches.
 * @param {{name: string, sql: string}} query
 */
async function measure({ name, sql }) {
  const variants = [sql, ...times(given.runs, () => vary(sql, random))];
  const replies = [];
  const theirTimes = [];
  for (const variant of variants) replies.push(await server.query(variant));
  for (const [i, variant] of variants.entries()) {
    theirTimes.push(await duck.run(variant));
    expectSame(variant, replies[i].rows, await duck.query(variant));
  }
  const [ours, theirs] = [median(replies.slice(1).map((reply) => reply.ms)), median(theirTimes.slice(1))];
  const figures = `${ours.toFixed(2).padStart(8)} ms ${theirs.toFixed(1).padStart(7)} ms ${(theirs / ours).toFixed(1).padStart(7)}x`;
  console.log(`  ${name} ${figures}  ${replies[1].stats.access}`);
  return { ours, theirs };
}

for (const stage of given.stages.split(',')) {
  const started = performance.now();
  await prepare[stage]();
  const seconds = (performance.now() - started) / 1000;
  console.log(`${stage}: ready in ${seconds.toFixed(1)} s, ${(megabytesIn(server.data) - ourSize).toFixed(0)} MB more on disk, peak memory ${server.takePeakMegabytes()} MB`);
  const results = [];
  for (const query of queries) results.push(await measure(query));
  const [ours, theirs] = [geomean(results.map((result) => result.ours)), geomean(results.map((result) => result.theirs))];
  console.log(`  geometric mean: ${ours.toFixed(2)} ms, DuckDB ${theirs.toFixed(1)} ms; peak memory ${server.takePeakMegabytes()} MB`);
  ratios[stage] = theirs / ours;
  for (const [kind, table] of [['INDEX', 'indexes'], ['CUBE', 'cubes']]) {
    for (const [name] of (await server.query(`SELECT name FROM system.${table}`)).rows) await server.query(`DROP ${kind} "${name}"`);
  }
  await server.query('CHECKPOINT');
}

console.log(`against DuckDB: ${Object.entries(ratios).map(([name, ratio]) => `${name} ${ratio.toFixed(1)}x`).join(', ')}`);
await server.stop();
