// Whether our parsers and endpoints survive generated and mutated input: node bench/survival.js [COUNT] [SEED]
// Needs a build, unshare and ip. A mutation can name any host, so the run gets a network that has only loopback.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { isolated } from './isolated.js';

const RUN = fileURLToPath(new URL('survival/run.js', import.meta.url));
const LONGEST_SILENCE = 60_000;
const [count = '1000000', seed = '1'] = process.argv.slice(2);
if (!/^[1-9]\d{3,}$/.test(count) || !/^\d+$/.test(seed))
  throw new Error('The arguments are a count of 1000 or more, and a seed. Both are whole numbers.');

const command = isolated(process.execPath, '--expose-gc', RUN, count, seed);
const run = spawn('unshare', command, { stdio: ['ignore', 'inherit', 'inherit', 'pipe'] });

// A process that is stuck in a loop cannot say so itself.
let reached = 0;
const watchdog = setTimeout(() => {
  console.error(`The run hangs, soon after input ${reached}.`);
  run.kill('SIGKILL');
}, LONGEST_SILENCE);
run.stdio[3].on('data', (lines) => {
  reached = String(lines).trim().split('\n').at(-1);
  watchdog.refresh();
});
run.on('exit', (status) => process.exit(status ?? 1));
