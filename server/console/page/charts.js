// A result as a chart: the first column runs along the bottom, and each other column of numbers is a series.
import { element, hint } from './dom.js';
import { isNumber } from './grid.js';

const colours = ['#2f8f5b', '#3b7cc4', '#d18a1f', '#b5498f', '#6f5bd0', '#c9513f', '#2a9daa', '#7d8a2e'];

/** @type {InstanceType<typeof Chart> | undefined} */
let shown;

/** @param {import('./api.js').Result} result @returns {Node[]} */
export function chartOf({ columns, rows }) {
  const series = columns.flatMap((column, i) => {
    if (i === 0 || !isNumber(column)) return [];
    const data = rows.map((row) => Number(row[i] ?? NaN));
    return [{ label: column.name, data, peak: Math.max(0, ...data.filter(Number.isFinite).map(Math.abs)) }];
  });
  const highest = Math.max(...series.map(({ peak }) => peak));
  if (series.length === 0) return [hint('A chart needs a column of labels, and after it a column of numbers.')];
  const canvas = element('canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', `${series.map(({ label }) => label).join(', ')} by ${columns[0].name}`);
  const kind = element('select', '', new Option('Bars', 'bar'), new Option('Lines', 'line'));
  kind.value = /DATE|TIMESTAMP/.test(columns[0].type) || rows.length > 100 ? 'line' : 'bar';
  const draw = () => {
    shown?.destroy();
    Chart.defaults.color = getComputedStyle(document.body).getPropertyValue('--faint');
    Chart.defaults.borderColor = getComputedStyle(document.body).getPropertyValue('--line');
    const datasets = series.map(({ label, data, peak }, position) => ({
      label,
      data,
      // A series that would be too small to see gets a scale of its own.
      yAxisID: peak * 20 < highest ? 'small' : 'y',
      backgroundColor: colours[position % colours.length],
      borderColor: colours[position % colours.length],
      pointRadius: rows.length > 100 ? 0 : 3,
    }));
    shown = new Chart(canvas, {
      type: kind.value === 'line' ? 'line' : 'bar',
      data: { labels: rows.map((row) => row[0] ?? 'NULL'), datasets },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: 'index', intersect: false },
        scales: { y: {}, small: { type: 'linear', axis: 'y', position: 'right', display: 'auto', grid: { display: false } } },
      },
    });
  };
  kind.onchange = draw;
  // A chart takes its size from the page, so the canvas must be on it first.
  requestAnimationFrame(draw);
  return [element('div', 'bar', element('label', '', 'Draw as ', kind)), element('div', 'canvas', canvas)];
}
