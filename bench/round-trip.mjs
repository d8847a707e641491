// The time of a whole HTTP round trip on loopback, beside that of a process that only echoes the request's bytes.
// --requests 20000
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { Coppice } from './lib/coppice.mjs';
import { median, options, percentile } from './lib/support.mjs';

const given = options({ requests: 20000 });
const server = await Coppice.start(['--auto-tune', 'off']);
await server.query(`CREATE TABLE sales AS SELECT n % 20 AS store, n % 365 AS day, n % 97 AS amount FROM generate_series(1, 1000000) AS s(n);
  CREATE CUBE totals ON sales DIMENSIONS (store, day) MEASURES (sum(amount)); CHECKPOINT`);

const echoing = "net.createServer({ noDelay: true }, (s) => s.pipe(s)).listen(0, '127.0.0.1', function () { console.log(this.address().port + '') })";
const echo = spawn(process.execPath, ['--input-type=commonjs', '-e', echoing]);
process.on('exit', () => echo.kill());
const echoPort = Number(await once(echo.stdout, 'data'));

/** @param {string} sql */
const post = (sql) => `POST /v1/query HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${sql.length}\r\n\r\n${sql}`;

/**
 * A bare socket, since an HTTP client would take longer than the server. Each reply arrives in one piece.
 * @param {number} port
 * @param {(index: number) => string} requestFor
 * @param {RegExp} expected
 */
async function measure(port, requestFor, expected) {
  const socket = net.connect({ host: '127.0.0.1', port, noDelay: true });
  const microseconds = [];
  for (let i = 0; i < given.requests; i++) {
    const request = Buffer.from(requestFor(i));
    const started = performance.now();
    socket.write(request);
    const reply = await new Promise((done) => socket.once('data', done));
    microseconds.push(1000 * (performance.now() - started));
    if (!expected.test(reply)) throw new Error(`unexpected reply: ${reply}`);
  }
  socket.destroy();
  return microseconds.slice(given.requests / 4);
}

const cases = {
  echo: await measure(echoPort, () => post('SELECT 1'), /SELECT 1$/),
  'GET /health': await measure(server.port, () => 'GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n', /"ok"/),
  'SELECT 1': await measure(server.port, () => post('SELECT 1'), /\[1\]/),
  'one cube cell': await measure(server.port, (i) => post(`SELECT sum(amount) FROM sales WHERE day = ${i % 365}`), /"cube"/),
};
console.log('| request | median, µs | 99th percentile, µs | against the echo |\n|---|---|---|---|');
for (const [name, all] of Object.entries(cases)) {
  console.log(`| ${name} | ${median(all).toFixed(1)} | ${percentile(all, 0.99).toFixed(1)} | ${(median(all) / median(cases.echo)).toFixed(1)}x |`);
}
await server.stop();
process.exit(0);
