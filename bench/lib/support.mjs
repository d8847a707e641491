// Options, folders, averages and seeded randomness.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

export const benchFolder = fileURLToPath(new URL('..', import.meta.url));

/** Generated data stays here from run to run. */
export const dataFolder = process.env.BENCH_DATA ?? path.join(os.homedir(), '.cache', 'coppice-bench');

/** @param {string} name a file of the npm package vega-datasets */
export const realData = (name) => path.join(benchFolder, 'node_modules/vega-datasets/data', name);

/** @param {number} ms */
export const sleep = (ms) => new Promise((done) => setTimeout(done, ms));

/** @type {(values: number[], share: number) => number} */
export const percentile = (values, share) => [...values].sort((a, b) => a - b)[Math.min(Math.floor(values.length * share), values.length - 1)];

/** @param {number[]} values */
export const median = (values) => percentile(values, 0.5);

/** @param {number[]} values */
export const geomean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** @type {<T>(count: number, make: (index: number) => T) => T[]} */
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

// Leaving by process.exit lets the handlers below stop servers and remove folders.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
process.setMaxListeners(0);

/**
 * Reads `--name value` options. A number among the defaults makes that option a number.
 * @template {Record<string, string | number>} T
 * @param {T} defaults
 * @returns {T}
 */
export function options(defaults) {
  const type = /** @type {const} */ ('string');
  const { values } = parseArgs({ options: Object.fromEntries(Object.keys(defaults).map((name) => [name, { type }])) });
  const given = Object.entries(values).map(([name, value]) => [name, typeof defaults[name] === 'number' ? Number(value) : value]);
  return { ...defaults, ...Object.fromEntries(given) };
}

/** A folder that is removed when the benchmark ends. */
export function scratch() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'coppice-bench-'));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** @param {string} folder */
export function megabytesIn(folder) {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.reduce((sum, name) => sum + (fs.statSync(path.join(folder, name), { throwIfNoEntry: false })?.size ?? 0), 0) / 1e6;
}

/** @param {string} file SQL with no semicolon inside a statement */
export const statementsOf = (file) =>
  fs.readFileSync(file, 'utf8').replace(/^--.*$/gm, '').split(';').map((sql) => sql.trim()).filter(Boolean);

export class Random {
  /** @param {number} seed */
  constructor(seed) {
    this.state = Math.imul(seed + 1, 2654435761) >>> 0;
  }

  fraction() {
    this.state = (this.state + 0x6d2b79f5) >>> 0;
    let bits = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  }

  /** @type {(low: number, high: number) => number} both ends included */
  between = (low, high) => low + Math.floor(this.fraction() * (high - low + 1));

  /** @type {<T>(items: T[]) => T} */
  pick = (items) => items[this.between(0, items.length - 1)];
}
