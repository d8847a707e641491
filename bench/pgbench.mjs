// Queries a second under pgbench, for an aggregate that a cube answers, in each of its three modes.
// --clients 4  --seconds 10
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { Coppice } from './lib/coppice.mjs';
import { options, scratch } from './lib/support.mjs';

const given = options({ clients: 4, seconds: 10 });
const server = await Coppice.start(['--auto-tune', 'off', '--pg-listen', '127.0.0.1:0']);
await server.query(`CREATE TABLE sales AS SELECT n % 20 AS store, n % 365 AS day, n % 97 AS amount FROM generate_series(1, 1000000) AS s(n);
  CREATE CUBE totals ON sales DIMENSIONS (store, day) MEASURES (sum(amount)); CHECKPOINT`);
const script = `${scratch()}/query.sql`;
fs.writeFileSync(script, '\\set day random(0, 364)\nSELECT store, sum(amount) FROM sales WHERE day = :day GROUP BY store;\n');

console.log('| mode | queries a second |\n|---|---|');
for (const mode of ['simple', 'extended', 'prepared']) {
  const words = ['-n', '-h', '127.0.0.1', '-p', server.pgPort, '-c', given.clients, '-T', given.seconds, '-M', mode, '-f', script];
  const report = execFileSync('pgbench', words.map(String), { encoding: 'utf8' });
  console.log(`| ${mode} | ${Math.round(Number(/tps = ([\d.]+)/.exec(report)?.[1]))} |`);
}
await server.stop();
process.exit(0);
