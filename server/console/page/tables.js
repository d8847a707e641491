// The list of tables, and loading files into them.
import * as api from './api.js';
import { counted, element, find, hint, messageOf } from './dom.js';

/** @param {string} label @param {string} remark @param {() => void} act */
function entry(label, remark, act) {
  const button = element('button', '', element('span', '', label), element('span', 'faint', remark));
  button.onclick = act;
  return button;
}

/** @param {import('./editor.js').Editor} editor @param {(table: string) => void} preview */
export async function refreshTables(editor, preview) {
  const { tables, views } = await api.catalog();
  editor.tables = tables;
  const place = find('tables', HTMLElement);
  const closed = new Set([...place.querySelectorAll('details')].filter(({ open }) => !open).map(({ title }) => title));
  const section = (/** @type {string} */ name, /** @type {string} */ size, /** @type {api.Column[]} */ columns) => {
    const made = element(
      'details',
      '',
      element('summary', '', name, element('span', 'faint', size)),
      ...columns.map((column) => entry(column.name, column.type, () => editor.insert(editor.quoted(column.name)))),
      entry('', 'show rows', () => preview(name)),
    );
    made.title = name;
    made.open = !closed.has(name) && tables.length <= 8;
    return made;
  };
  place.replaceChildren(
    ...tables.map(({ name, rows, columns }) => section(name, counted(rows, 'row'), columns)),
    ...views.map((name) => section(name, 'view', [])),
  );
  if (place.childElementCount === 0) place.append(hint('No tables yet.'));
}

/** @param {File} file @returns {Promise<string | undefined>} the table, where the load succeeded */
async function loadFile(file) {
  const name = file.name.replace(/(?<=.)(\.[^.]*)?\.(gz|zst)$|(?<=.)\.[^.]*$/i, '');
  const progress = element('progress');
  const report = element('div', '', element('strong', '', file.name), progress);
  try {
    const exists = (await api.catalog()).tables.some((table) => table.name.toLowerCase() === name.toLowerCase());
    if (exists && !confirm(`The table ${name} exists. Add the rows of ${file.name} to it?`)) return undefined;
    find('loads', HTMLElement).prepend(report);
    const { table, rows_loaded, notes } = await api.load(name, file, (fraction) => (progress.value = fraction));
    progress.replaceWith(element('p', '', `${counted(rows_loaded, 'row')} loaded`), ...notes.map(hint));
    return table;
  } catch (error) {
    progress.replaceWith(element('p', 'failed', messageOf(error)));
    find('loads', HTMLElement).prepend(report);
    return undefined;
  }
}

/** @param {(table: string) => void} loaded */
export function acceptFiles(loaded) {
  const loadAll = async (/** @type {File[]} */ files) => {
    for (const file of files) {
      const table = await loadFile(file);
      if (table !== undefined) loaded(table);
    }
  };
  const input = find('files', HTMLInputElement);
  input.onchange = () => loadAll([...(input.files ?? [])]).then(() => (input.value = ''));
  for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle('dragging', type === 'dragover');
      if (type === 'drop') loadAll([...(event.dataTransfer?.files ?? [])]);
    });
  }
}
