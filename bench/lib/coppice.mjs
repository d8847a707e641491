// A Coppice server of the benchmark's own, on a free loopback port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import readline from 'node:readline';
import { benchFolder, scratch } from './support.mjs';

/**
 * @typedef {object} Reply
 * @property {any[][]} rows
 * @property {{elapsed_ms: number, access: string[], rows_scanned: number, bytes_read: number}} stats
 * @property {number} ms from sending the request to the reply's last byte
 */

export const binary = path.resolve(process.env.COPPICE ?? path.join(benchFolder, '../build/coppice'));

/** The settings that force each path. */
export const paths = {
  scan: { cubes: 'off', bitmaps: 'off' },
  bitmap: { cubes: 'off', bitmaps: 'prefer' },
  cube: { cubes: 'prefer' },
  auto: {},
};

/** @param {string} text JSON, whose integers that are too long for a double become strings */
const parseExactly = (text) =>
  JSON.parse(/\d{16}/.test(text) ? text.replace(/"(?:[^"\\]|\\.)*"|[-+\d.eE]+/g, (token) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token)) : text);

export class Coppice {
  port = 0;
  pgPort = 0;
  agent = new http.Agent({ keepAlive: true });

  /** @param {string[]} args more options of `coppice serve` */
  static async start(args = [], data = scratch()) {
    const server = new Coppice(args, data);
    let log = '';
    server.child.stderr.on('data', (bytes) => (log = (log + bytes).slice(-400)));
    for await (const line of readline.createInterface(server.child.stdout)) {
      const [, scheme, port] = /listening on (\w+):.*:(\d+)/.exec(line) ?? [];
      server[scheme === 'http' ? 'port' : 'pgPort'] = Number(port);
      if (scheme === 'http') return server;
    }
    throw new Error(`the server did not start: ${log}`);
  }

  /**
   * @param {string[]} args
   * @param {string} data
   */
  constructor(args, data) {
    this.args = args;
    this.data = data;
    this.child = spawn(binary, ['serve', '--data', data, '--listen', '127.0.0.1:0', ...args]);
    this.exited = once(this.child, 'exit');
    process.prependListener('exit', () => this.child.kill('SIGKILL'));
  }

  /**
   * @param {string} route
   * @param {string | Buffer | fs.ReadStream} body
   * @returns {Promise<Reply>}
   */
  async post(route, body, headers = {}) {
    const started = performance.now();
    /** @type {[number | undefined, Buffer[], number]} */
    const [status, chunks, ms] = await new Promise((done, fail) => {
      const request = http.request({ host: '127.0.0.1', port: this.port, method: 'POST', path: route, headers, agent: this.agent }, (reply) => {
        const parts = /** @type {Buffer[]} */ ([]);
        reply.on('data', (chunk) => parts.push(chunk)).on('error', fail);
        reply.on('end', () => done([reply.statusCode, parts, performance.now() - started]));
      });
      request.on('error', fail);
      if (body instanceof fs.ReadStream) body.pipe(request);
      else request.end(body);
    });
    const reply = parseExactly(Buffer.concat(chunks).toString());
    if (status !== 200) throw new Error(`${status} ${reply.error?.code}: ${reply.error?.message}`);
    return { ...reply, ms };
  }

  /** @type {(sql: string, settings?: object, params?: unknown[]) => Promise<Reply>} */
  query = (sql, settings, params) => this.post('/v1/query', JSON.stringify({ sql, settings, params }), { 'content-type': 'application/json' });

  /** @type {(table: string, file: string, parameters?: Record<string, string>) => Promise<Reply>} */
  load = (table, file, parameters = {}) =>
    this.post(`/v1/tables/${table}/rows?${new URLSearchParams(parameters)}`, fs.createReadStream(file, { highWaterMark: 1 << 22 }));

  /** Node's HTTP client is slow until it is compiled, which would hide a reply that takes microseconds. */
  async warmClient() {
    for (let i = 0; i < 3000; i++) await this.query('SELECT 1');
  }

  /** @param {'VmHWM' | 'VmRSS'} field the peak, or the present size */
  megabytes(field = 'VmHWM') {
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(fs.readFileSync(`/proc/${this.child.pid}/status`, 'utf8'))?.[1]) / 1024;
  }

  /** The peak since the last call. */
  takePeakMegabytes() {
    const peak = this.megabytes();
    fs.writeFileSync(`/proc/${this.child.pid}/clear_refs`, '5');
    return Math.round(peak);
  }

  async stop() {
    this.child.kill('SIGTERM');
    await this.exited;
    this.agent.destroy();
  }

  async restart(args = this.args) {
    await this.stop();
    return Coppice.start(args, this.data);
  }
}
