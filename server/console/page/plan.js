// The text of EXPLAIN as a picture: a tree of steps, with the cost of each access path as a bar.
import { element } from './dom.js';

/** @typedef {{title: string, details: string[], inputs: Step[]}} Step */

/** @param {string[]} lines */
function treeOf([title, ...lines]) {
  /** The step last seen at each depth. @type {Step[]} */
  const open = [{ title, details: [], inputs: [] }];
  for (const line of lines) {
    const [, indent, heading] = /^( *)-> ([^]*)/.exec(line) ?? [];
    if (heading === undefined) {
      const depth = open.length - 1;
      open[depth].details.push(line.replace(new RegExp(`^ {0,${3 * depth + 2}}`), ''));
      continue;
    }
    const step = { title: heading, details: [], inputs: [] };
    open.length = Math.min(open.length, Math.floor(indent.length / 3) + 1);
    open[open.length - 1].inputs.push(step);
    open.push(step);
  }
  return open[0];
}

/** @param {string} text such as `scan 3.100 ms, bitmap 0.200 ms, cube none applies` */
function costsOf(text) {
  const costs = text.split(', ').map((part) => {
    const [path, ...words] = part.split(' ');
    return { path, label: words.join(' '), cost: parseFloat(words[0]) };
  });
  const highest = Math.max(...costs.map(({ cost }) => cost || 0));
  const cells = costs.flatMap(({ path, label, cost }) => {
    const bar = element(Number.isNaN(cost) ? 'span' : 'i', path);
    bar.style.width = `${(100 * cost) / highest}%`;
    return [element('span', '', path), bar, element('span', 'faint', label)];
  });
  return element('div', 'costs', ...cells);
}

/** @param {string} detail */
function detailOf(detail) {
  if (detail.startsWith('costs: ')) return costsOf(detail.slice('costs: '.length));
  return element('p', '', detail);
}

/** @param {Step} step @returns {HTMLElement} */
function pictureOf({ title, details, inputs }) {
  const [heading, ...figures] = title.split(/ {2}(?=\((?:estimated|actual) rows)/);
  const path = /^(scan|bitmap|cube)/i.exec(heading)?.[0].toLowerCase() ?? '';
  const box = element(
    'div',
    `step ${path}`,
    element('strong', '', heading),
    element('div', 'faint', figures.map((figure) => figure.slice(1, -1)).join('; ')),
    ...details.map(detailOf),
  );
  return element('li', '', box, ...(inputs.length > 0 ? [element('ul', '', ...inputs.map(pictureOf))] : []));
}

/** @param {import('./api.js').Result} explained */
export function planOf({ rows }) {
  return element('ul', 'plan', pictureOf(treeOf(rows.map(([line]) => line ?? ''))));
}
