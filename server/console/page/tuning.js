// What the workload asks, what is built for it, and why.
import { query } from './api.js';
import { element, hint } from './dom.js';
import { gridOf } from './grid.js';

const structureColumns = 'name, table_name AS "table", origin, bytes, uses, definition';

const sections = [
  {
    title: 'Query shapes',
    sql: `SELECT table_name AS "table", runs, scan_ms AS "ms by a scan", recent_ms AS "ms now", path, shape
          FROM system.workload ORDER BY weight DESC`,
    otherwise: 'No query has been recorded yet.',
  },
  {
    title: 'Indexes and cubes',
    sql: `SELECT ${structureColumns} FROM system.cubes UNION ALL SELECT ${structureColumns} FROM system.indexes ORDER BY uses DESC, name`,
    otherwise: 'None is built.',
  },
  {
    title: 'What the tuner did',
    sql: 'SELECT action, name, before_ms AS "ms before", after_ms AS "ms expected", seconds, reason FROM system.tuning',
    otherwise: 'Nothing yet.',
  },
];

/** @param {() => void} refresh @param {(error: unknown) => void} showError @returns {Promise<Node[]>} */
export async function tuningPage(refresh, showError) {
  const tune = element('button', '', 'Tune now');
  tune.onclick = () => {
    tune.disabled = true;
    query('TUNE').catch(showError).then(refresh);
  };
  /** @type {Node[]} */
  const nodes = [element('div', 'bar', tune)];
  for (const { title, sql, otherwise } of sections) {
    const result = await query(sql);
    const listing = result.rows.length > 0 ? gridOf(result) : hint(otherwise);
    listing.classList.add('tuning');
    nodes.push(element('h2', '', title), listing);
  }
  return nodes;
}
