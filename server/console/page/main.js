// Ties the editor, the tables and the views of a result together.
import * as api from './api.js';
import { chartOf } from './charts.js';
import { counted, element, find, hint, messageOf } from './dom.js';
import { Editor, lastStatement } from './editor.js';
import { gridOf } from './grid.js';
import { planOf } from './plan.js';
import { acceptFiles, refreshTables } from './tables.js';
import { tuningPage } from './tuning.js';

const [runButton, cancelButton, downloadButton] = ['run', 'cancel', 'download'].map((id) => find(id, HTMLButtonElement));
const [status, errorLine, view] = ['status', 'error', 'view'].map((id) => find(id, HTMLElement));
const editor = new Editor(find('editor', HTMLElement), await api.keywords(), run);

/** The last result that had columns, and the query that gave it. @type {{sql: string, result: api.Result} | undefined} */
let last;

/** @param {(shown: NonNullable<typeof last>) => Node[] | Promise<Node[]>} render */
const ofResult = (render) => () => (last ? render(last) : [hint('Write a query, and press Ctrl+Enter.')]);

/** @type {Record<string, () => Node[] | Promise<Node[]>>} */
const views = {
  grid: ofResult(({ result }) => [gridOf(result)]),
  chart: ofResult(({ result }) => chartOf(result)),
  plan: ofResult(async ({ sql, result }) => [planOf(/^explain\b/i.test(sql) ? result : await api.query(`EXPLAIN ${sql}`))]),
  tuning: () => tuningPage(() => showView('tuning'), showError),
};
let chosenView = 'grid';
let viewRequests = 0;

/** @param {string} name */
async function showView(name) {
  chosenView = name;
  for (const tab of find('tabs', HTMLElement).children) tab.setAttribute('aria-selected', `${tab.id === `${name}-tab`}`);
  const request = ++viewRequests;
  const nodes = await Promise.resolve(views[name]()).catch((error) => [element('p', 'failed', messageOf(error))]);
  if (request === viewRequests) view.replaceChildren(...nodes);
}

/** @param {unknown} error */
function showError(error) {
  errorLine.hidden = false;
  errorLine.textContent = messageOf(error);
}

/** @param {api.Result} result @returns {(Node | string)[]} */
function summaryOf({ columns, rows, rows_affected, stats, notes = [] }) {
  if (!stats) return [`The first ${counted(rows.length, 'row')}. The download has them all.`];
  let done = columns.length > 0 ? counted(rows.length, 'row') : 'Done';
  if (rows_affected !== undefined) done = `${counted(rows_affected, 'row')} affected`;
  const time = `${stats.elapsed_ms.toFixed(stats.elapsed_ms < 10 ? 2 : 0)} ms`;
  return [`${done} in ${time}`, ...stats.access.map((path) => element('span', `badge ${path}`, path)), ...notes.map(hint)];
}

async function run() {
  if (runButton.disabled) return;
  const script = editor.takeScript();
  const id = `console-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;
  cancelButton.onclick = () => api.cancel(id).catch(showError);
  runButton.disabled = errorLine.hidden = true;
  cancelButton.hidden = false;
  status.replaceChildren('Running…');
  last = undefined;
  try {
    const result = await api.query(script, { id });
    if (result.columns.length > 0) last = { sql: lastStatement(script), result };
    status.replaceChildren(...summaryOf(result));
  } catch (error) {
    status.replaceChildren();
    showError(error);
    if (error instanceof api.ServerError && error.line && error.column) editor.markMistake(error.line, error.column);
  }
  cancelButton.hidden = true;
  downloadButton.disabled = !last;
  await showView(chosenView);
  runButton.disabled = false;
  await refreshTables(editor, preview).catch(showError);
}

/** @param {string} table */
function preview(table) {
  editor.append(`SELECT * FROM ${editor.quoted(table)} LIMIT 100`);
  chosenView = 'grid';
  run();
}

/** Only the last statement runs again, so the writes of a script are not repeated. */
async function download() {
  if (!last) return;
  const link = element('a');
  link.href = URL.createObjectURL(await api.csv(last.sql));
  link.download = 'result.csv';
  link.click();
  URL.revokeObjectURL(link.href);
}

runButton.onclick = run;
downloadButton.onclick = () => download().catch(showError);
for (const name of Object.keys(views)) find(`${name}-tab`, HTMLElement).onclick = () => showView(name);
acceptFiles(preview);
showView(chosenView);
refreshTables(editor, preview).catch(showError);
