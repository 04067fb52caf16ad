// node bench/load.js [PART...]. docs/performance.md has the method and the figures.
import { inFolder } from './fuzz/lab.js';
import { cpu, held, steady, tenfold } from './load/calls.js';
import { kamailio, loss } from './load/proxy.js';
import { rtp } from './load/rtp.js';

const PARTS = { cpu, rtp, held, tenfold, steady, kamailio, loss };

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`${unknown} is none of ${Object.keys(PARTS).join(', ')}.`);
for (const name of chosen) await inFolder(PARTS[name]);
