// Repeats the main experiments of the bitmap papers on Coppice's code, and sets its codecs beside CRoaring.
// [cuts] [memory] [bins] [slices] [translation] [orders] [codecs] (default: all)
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { binary } from './lib/coppice.mjs';

const build = path.dirname(binary);
const made = spawnSync('cmake', ['--build', build, '--target', 'bitmap_experiments'], { stdio: ['ignore', 2, 2] });
const ran = made.status === 0 ? spawnSync(path.join(build, 'bitmap_experiments'), process.argv.slice(2), { stdio: 'inherit' }) : made;
process.exitCode = ran.status ?? 1;
