// DuckDB, as the peer to time and as the source of right answers.
import { DuckDBInstance } from '@duckdb/node-api';

/** @typedef {{types: string[], rows: any[][]}} Answer */

export class DuckDB {
  static async open(file = ':memory:') {
    const peer = new DuckDB(await (await DuckDBInstance.create(file)).connect());
    await peer.run('SET integer_division = true');
    return peer;
  }

  /** @param {import('@duckdb/node-api').DuckDBConnection} connection */
  constructor(connection) {
    this.connection = connection;
  }

  /**
   * Runs a statement to its end and returns the milliseconds, not counting the rows' way into JavaScript.
   * @param {string} sql
   */
  async run(sql) {
    const started = performance.now();
    await this.connection.run(sql);
    return performance.now() - started;
  }

  /**
   * @param {string} sql
   * @returns {Promise<Answer>}
   */
  async query(sql) {
    const result = await this.connection.runAndReadAll(sql);
    return { types: result.columnTypes().map(String), rows: result.getRowsJson() };
  }
}

/** @param {string} type */
const isInexact = (type) => /^(DOUBLE|FLOAT|DECIMAL)/.test(type);

/** @type {(ours: unknown, theirs: unknown, type: string) => boolean} */
function sameValue(ours, theirs, type) {
  if (ours === null || theirs === null) return ours === theirs;
  if (!isInexact(type)) return String(ours) === String(theirs);
  const [a, b] = [Number(ours), Number(theirs)];
  return Object.is(a, b) || Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b));
}

/**
 * Throws where our rows differ from the peer's, in any order.
 * @param {string} sql for the message
 * @param {any[][]} ourRows
 * @param {Answer} answer
 */
export function expectSame(sql, ourRows, { types, rows }) {
  if (ourRows.length !== rows.length) throw new Error(`${sql}: ${ourRows.length} rows, but the peer has ${rows.length}`);
  /** @param {any[]} row */
  const keyOf = (row) => row.map((value, i) => (value !== null && isInexact(types[i]) ? Number(value).toPrecision(6) : String(value))).join('\x01');
  /** @param {any[][]} unsorted */
  const sorted = (unsorted) => unsorted.map((row) => ({ key: keyOf(row), row })).sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)));
  const theirs = sorted(rows);
  for (const [i, { row }] of sorted(ourRows).entries()) {
    if (types.every((type, column) => sameValue(row[column], theirs[i].row[column], type))) continue;
    throw new Error(`${sql}: got ${JSON.stringify(row)}, but the peer has ${JSON.stringify(theirs[i].row)}`);
  }
}
