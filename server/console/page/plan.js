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

/** Each bitmap that is read, as a box between the operators. @param {string} method @param {string} formula */
function cutOf(method, formula) {
  const tokens = formula.match(/(?:'[^']*')+|\[(?:'[^']*'|[^\])])*[\])]|\w+|[^]/g) ?? [];
  const trail = element('div', 'trail', element('span', 'faint', `${method}:`));
  for (const token of tokens) {
    if (/^(AND|OR|XOR|NOT|[()])$/.test(token)) trail.append(element('span', '', token));
    else if (trail.lastElementChild?.tagName === 'B') trail.lastElementChild.append(token);
    else if (token !== ' ') trail.append(element('b', '', token));
  }
  return trail;
}

/** The levels from the forest's root down to the node that is read. @param {string} levels @param {string} size */
function descentOf(levels, size) {
  const names = [''];
  let depth = 0;
  for (const token of levels.match(/'[^']*'|"[^"]*"|[^]/g) ?? []) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ',' && depth === 0) names.push('');
    else names[names.length - 1] += token;
  }
  const steps = names.flatMap((name) => ['→', element('b', '', name)]);
  return element('div', 'trail', element('b', '', 'all'), ...steps, element('span', 'faint', size));
}

/** @param {string} detail */
function detailOf(detail) {
  if (detail.startsWith('costs: ')) return costsOf(detail.slice('costs: '.length));
  const cut = /^ +([^:]*, \d+ bitmaps?): (.*)/.exec(detail);
  if (cut) return cutOf(cut[1], cut[2]);
  const node = /^node: \((.*)\), (.*)/.exec(detail);
  if (node) return descentOf(node[1], node[2]);
  return element('p', '', detail);
}

/** @param {Step} step @returns {HTMLElement} */
function pictureOf({ title, details, inputs }) {
  // A step that only computes columns would push those that matter off the page, so its notes go to its input.
  if (title.startsWith('Project') && inputs.length === 1) {
    return pictureOf({ ...inputs[0], details: [...inputs[0].details, ...details] });
  }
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
