// The page gets these two as globals, from plain script tags.
import 'codemirror';
import 'codemirror/addon/hint/show-hint.js';

declare global {
  const Chart: typeof import('chart.js').Chart;
}
