// The console's requests to the server.
import { find } from './dom.js';

/**
 * @typedef {{name: string, type: string}} Column
 * @typedef {{elapsed_ms: number, access: string[], rows_scanned: number}} Stats
 * @typedef {{name: string, rows: number, columns: Column[]}} Table
 * @typedef {{table: string, rows_loaded: number, notes: string[]}} Load
 *
 * @typedef {object} Result
 * @property {Column[]} columns
 * @property {(string | null)[][]} rows Every value is its text, so that no digit is lost.
 * @property {Stats} [stats] Missing where the result had more rows than we keep.
 * @property {number} [rows_affected]
 * @property {string[]} [notes]
 */

const mostRows = 2000;
const noAnswer = 'the server does not answer';

export class ServerError extends Error {
  /** @param {{code: string, message: string, line?: number, column?: number}} error */
  constructor({ code, message, line, column }) {
    super(`${message} (${code})`);
    this.line = line;
    this.column = column;
  }
}

/** @param {number} status @param {string} body */
function refusal(status, body) {
  return body.startsWith('{"error":') ? new ServerError(JSON.parse(body).error) : new Error(`HTTP status ${status}`);
}

/** @returns {Record<string, string>} */
function credentials() {
  const token = sessionStorage.getItem('token');
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** @returns {Promise<boolean>} whether the user gave one */
function askForToken() {
  const [dialog, input] = [find('token-dialog', HTMLDialogElement), find('token', HTMLInputElement)];
  const reason = sessionStorage.getItem('token') ? 'That token is wrong. Try another.' : 'This server needs a token.';
  find('token-reason', HTMLElement).textContent = reason;
  if (!dialog.open) {
    input.value = dialog.returnValue = '';
    dialog.showModal();
  }
  return new Promise((resolve) => {
    const closed = () => {
      if (dialog.returnValue) sessionStorage.setItem('token', input.value);
      resolve(dialog.returnValue !== '');
    };
    dialog.addEventListener('close', closed, { once: true });
  });
}

/** @param {string} path @param {RequestInit} request @returns {Promise<Response>} */
async function send(path, request = {}) {
  const reply = await fetch(path, { ...request, headers: credentials() }).catch(() => {
    throw new Error(noAnswer);
  });
  if (reply.ok) return reply;
  if (reply.status === 401 && (await askForToken())) return send(path, request);
  throw refusal(reply.status, await reply.text());
}

/** Leaving the loop closes the connection, which stops the query. @param {Response} reply */
async function* linesOf(reply) {
  if (!reply.body) return;
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let rest = '', piece = await reader.read(); !piece.done; piece = await reader.read()) {
      const lines = (rest + piece.value).split('\n');
      rest = lines.pop() ?? '';
      yield* lines;
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

/** @param {string} line */
function cellsOf(line) {
  const tokens = line.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^,[\]]+/g) ?? [];
  return tokens.map((token) => (token.startsWith('"') || token === 'null' ? JSON.parse(token) : token));
}

/**
 * @param {string} sql
 * @param {Record<string, string>} parameters
 * @returns {Promise<Result>}
 */
export async function query(sql, parameters = {}) {
  const reply = await send(`v1/query?${new URLSearchParams(parameters)}`, { method: 'POST', body: sql });
  /** @type {Result} */
  const result = { columns: [], rows: [] };
  for await (const line of linesOf(reply)) {
    if (line.startsWith('{"error":')) throw refusal(reply.status, line);
    if (line.startsWith('],')) return { ...result, ...JSON.parse(`{${line.slice(2)}`) };
    if (line.startsWith('{')) result.columns = JSON.parse(`${line}]}`).columns;
    else if (result.rows.length === mostRows) return result;
    else result.rows.push(cellsOf(line));
  }
  throw new Error('the result was cut short');
}

/** A query that has just ended is no error. @param {string} id */
export const cancel = (id) => fetch(`v1/queries/${id}`, { method: 'DELETE', headers: credentials() });

/** All the rows, safe to open in a spreadsheet. @param {string} sql */
export async function csv(sql) {
  return (await send('v1/query?format=csv&escape_formulas=true', { method: 'POST', body: sql })).blob();
}

/** @returns {Promise<{tables: Table[], views: string[]}>} */
export const catalog = async () => (await send('v1/tables')).json();

/** @returns {Promise<string[]>} */
export const keywords = async () => (await send('console/keywords.json')).json();

/**
 * XMLHttpRequest, since fetch tells nothing of an upload's progress.
 * @param {string} table
 * @param {File} file
 * @param {(fraction: number) => void} showProgress
 * @returns {Promise<Load>}
 */
export function load(table, file, showProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', `v1/tables/${encodeURIComponent(table)}/rows`);
    for (const [name, value] of Object.entries(credentials())) request.setRequestHeader(name, value);
    request.upload.onprogress = (event) => showProgress(event.loaded / (event.total || 1));
    request.onerror = () => reject(new Error(noAnswer));
    request.onload = () =>
      request.status === 200 ? resolve(JSON.parse(request.response)) : reject(refusal(request.status, request.response));
    request.send(file);
  });
}
