// Cube forests: pages read on full and pruned forests, batch against row-by-row updates, a point query as the table
// grows, and queries while rows arrive.
// --parts pages,updates,point,arrivals  --scales 1,10 (of the Star Schema Benchmark; arrivals uses the first)  --seconds 10
import { arrivals, point } from './cubes/latency.mjs';
import { pages, updates } from './cubes/paper.mjs';
import { options } from './lib/support.mjs';

const given = options({ parts: 'pages,updates,point,arrivals', scales: '1,10', seconds: 10 });
const scales = given.scales.split(',').map(Number);

/** @type {Record<string, () => Promise<void>>} */
const parts = { pages, updates, point: () => point(scales), arrivals: () => arrivals(scales[0], given.seconds) };

for (const name of given.parts.split(',')) {
  if (!parts[name]) throw new Error(`there is no part "${name}"; there are ${Object.keys(parts).join(', ')}`);
  console.log(`${name}:`);
  await parts[name]();
}
