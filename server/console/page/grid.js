// A result as a table.
import { element } from './dom.js';

/** @param {import('./api.js').Column} column */
export const isNumber = (column) => /^(\w*INT|INTEGER|DECIMAL[^[]*|DOUBLE)$/.test(column.type);

/** @param {import('./api.js').Result} result */
export function gridOf({ columns, rows }) {
  const alignments = columns.map((column) => (isNumber(column) ? 'number' : ''));
  const headings = columns.map(({ name, type }, i) => element('th', alignments[i], name, element('small', 'faint', type)));
  const cellOf = (/** @type {string | null} */ value, /** @type {number} */ i) => {
    const cell = element('td', value === null ? `null ${alignments[i]}` : alignments[i], value ?? 'NULL');
    if (value && value.length > 60) cell.title = value;
    return cell;
  };
  const body = element('tbody', '', ...rows.map((row) => element('tr', '', ...row.map(cellOf))));
  return element('table', '', element('thead', '', element('tr', '', ...headings)), body);
}
