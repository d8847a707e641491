// What the star schema's queries get from the machine: two threads against one, each instruction set, the first run
// after a restart, and the throughput of tuned queries under many clients (with wrk, of the Debian package).
// --scale 1  --clients 64  --seconds 10  --seed 1
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { Coppice } from './lib/coppice.mjs';
import { geomean, median, options, Random, scratch, times } from './lib/support.mjs';
import { generate, load, queries, vary } from './ssb/data.mjs';

const given = options({ scale: 1, clients: 64, seconds: 10, seed: 1 });
const random = new Random(given.seed);
const untuned = ['--auto-tune', 'off'];
let server = await Coppice.start(untuned);
await load(server, await generate(given.scale));

/** The geometric mean of the queries' median times. */
async function warmTime() {
  const medians = [];
  for (const { sql } of queries) {
    const ms = [];
    for (let run = 0; run < 6; run++) ms.push((await server.query(vary(sql, random))).ms);
    medians.push(median(ms.slice(1)));
  }
  return geomean(medians);
}

/** @param {string} state */
async function reportFirstRun(state) {
  const ms = [];
  for (const { sql } of queries) {
    server = await server.restart(untuned);
    await server.query('SELECT 1');
    ms.push((await server.query(sql)).ms);
  }
  console.log(`the first query after a restart, ${state}, with the files in the system's cache: ${geomean(ms).toFixed(1)} ms`);
}

let best = 0;
for (const args of ['--threads 2', '--threads 1', '--threads 2 --simd avx2', '--threads 2 --simd off']) {
  server = await server.restart([...untuned, ...args.split(' ')]);
  const ms = await warmTime();
  best ||= ms;
  console.log(`scan with ${args}: ${ms.toFixed(2)} ms, ${(ms / best).toFixed(2)} times the first`);
}
await reportFirstRun('by scan');
await warmTime();
await server.query('TUNE');
await reportFirstRun('tuned');

const script = `${scratch()}/queries.lua`;
const bodies = times(100, () => queries.map(({ sql }) => `[[${vary(sql, random)}]]`)).flat();
fs.writeFileSync(
  script,
  `local requests, sent = {}, 0
  function init() for i, body in ipairs({${bodies}}) do requests[i] = wrk.format('POST', '/v1/query', nil, body) end end
  function request() sent = sent + 1; return requests[sent % #requests + 1] end`,
);
await warmTime();
const wrkOptions = ['-t1', `-c${given.clients}`, `-d${given.seconds}s`, '--latency', '-s', script, `http://127.0.0.1:${server.port}`];
const report = execFileSync('wrk', wrkOptions, { encoding: 'utf8' });
if (/Non-2xx|Socket errors/.test(report)) throw new Error(report);
const [rate, slowest] = [/Requests\/sec:\s*(\d+)/, /99%\s*(\S+)/].map((pattern) => pattern.exec(report)?.[1]);
console.log(`${given.clients} clients on the 13 tuned queries: ${rate} a second, 99th percentile ${slowest}`);
await server.stop();
