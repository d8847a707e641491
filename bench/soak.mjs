// Many clients and a writer at once. Each write keeps the table's count and sum, so every answer is checked. It fails on
// any error, and where the memory of the last third of the run is a fifth above that of the second.
// --clients 200  --seconds 300  --pause 100 (a client's mean wait between queries, in ms)
import { Coppice, paths } from './lib/coppice.mjs';
import { median, options, percentile, Random, sleep, times } from './lib/support.mjs';

const given = options({ clients: 200, seconds: 300, pause: 100 });
const [stores, rowsEach] = [100, 20000];
const server = await Coppice.start(['--memory-limit', '1GB']);
await server.query(`CREATE TABLE sales AS
    SELECT n AS id, n % ${stores} AS store, n % 365 AS day, 7 AS amount FROM generate_series(1, ${stores * rowsEach}) AS s(n);
  CREATE INDEX ON sales (store); CREATE CUBE totals ON sales DIMENSIONS (store, day) MEASURES (count(*), sum(amount)); CHECKPOINT`);

const end = performance.now() + 1000 * given.seconds;
const latencies = /** @type {number[]} */ ([]);
const megabytes = /** @type {number[]} */ ([]);
let writes = 0;

/** @param {number} seed */
async function read(seed) {
  const random = new Random(seed);
  while (performance.now() < end) {
    await sleep(2 * given.pause * random.fraction());
    const settings = random.fraction() < 0.1 ? random.pick([paths.scan, paths.bitmap]) : paths.auto;
    const store = random.between(0, stores - 1);
    const { rows, ms } = await server.query('SELECT count(*), sum(amount) FROM sales WHERE store = $1', settings, [store]);
    if (`${rows}` !== `${rowsEach},${7 * rowsEach}`) throw new Error(`store ${store} gave ${rows}`);
    latencies.push(ms);
  }
}

async function write() {
  const random = new Random(-2);
  for (; performance.now() < end; writes++) {
    const first = random.between(1, stores * rowsEach - 50);
    await server.query(`UPDATE sales SET day = (day + 1) % 365 WHERE id BETWEEN ${first} AND ${first + 49}`);
    await sleep(20);
  }
}

async function watch() {
  for (; performance.now() < end; await sleep(250)) megabytes.push(server.megabytes('VmRSS'));
}

await Promise.all([...times(given.clients, read), write(), watch()]);
const thirds = times(3, (i) => median(megabytes.slice((i * megabytes.length) / 3, ((i + 1) * megabytes.length) / 3)));
console.log(`${latencies.length} queries and ${writes} writes, with no error`);
console.log(`a query took ${median(latencies).toFixed(2)} ms at the median, and ${percentile(latencies, 0.99).toFixed(1)} ms at the 99th percentile`);
console.log(`resident memory by thirds of the run: ${thirds.map(Math.round).join(', ')} MB; peak ${Math.round(server.megabytes())} MB`);
await server.stop();
process.exit(thirds[2] > 1.2 * thirds[1] ? 1 : 0);
