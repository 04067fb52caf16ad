// Whether the default `offhook run sip-fuzz` finds each planted fault on each seed, and whether its replay shows it again.
// node bench/faults.js [SEEDS] [FAULT...]. Needs a build, unshare and ip.
import { FAULTS } from '../test/fuzz/devices/index.js';
import { inFolder, inRepository, offhookRun, startDevice } from './fuzz/lab.js';

const [seeds = '5', ...names] = process.argv.slice(2);
const SIDE_BY_SIDE = 2;
const FINDS = {
  crash: ['crashed'],
  hang: ['stopped answering'],
  acceptance: ['accepted it'],
  leak: ['left a call behind', 'stopped serving'],
  malformed: ['answered badly'],
  misread: ['answered differently'],
  health: ['became unhealthy'],
};

/** The device is a process, which a crash ends. Its profile has no restart hook. */
async function runOn(name, folder, ...args) {
  const device = await startDevice([process.execPath, inRepository('test/fuzz/devices/serve.js'), name], '\n');
  return offhookRun(folder, JSON.parse(device.printed), ...args).finally(device.stop);
}

async function trial({ name, kind }, seed, folder) {
  const isIt = ({ fault, level }) => level === 'MUST' && FINDS[kind].includes(fault);
  const run = await runOn(name, folder, 'sip-fuzz', '--seed', String(seed));
  const finding = run.status === 1 && run.findings.find(isIt);
  const again = finding && (await runOn(name, folder, '--replay', finding.file));
  const replayed = again?.status === 1 && again.findings.find(isIt);
  return { name, seconds: run.seconds, found: Boolean(finding), replayed: Boolean(replayed), by: replayed?.name };
}

const faults = FAULTS.filter(({ name }) => names.length === 0 || names.includes(name));
const waiting = Array.from({ length: Number(seeds) }, (_, index) => faults.map((fault) => [fault, index + 1])).flat();
const results = [];
async function work() {
  for (let next = waiting.shift(); next; next = waiting.shift()) {
    const [fault, seed] = next;
    results.push(await inFolder((folder) => trial(fault, seed, folder)));
    console.error(`seed ${seed}: ${JSON.stringify(results.at(-1))}`);
  }
}
await Promise.all(Array.from({ length: SIDE_BY_SIDE }, work));

console.log('| Fault | Found | Replayed | Longest run, s | Named by the replay |\n|---|---|---|---|---|');
for (const { name } of faults) {
  const own = results.filter((result) => result.name === name);
  const count = (key) => `${own.filter((result) => result[key]).length} of ${own.length}`;
  const longest = Math.max(...own.map(({ seconds }) => seconds)).toFixed(0);
  const named = [...new Set(own.flatMap(({ by }) => by ?? []))].join('; ');
  console.log(`| ${name} | ${count('found')} | ${count('replayed')} | ${longest} | ${named} |`);
}
if (results.length === 0 || results.some(({ replayed }) => !replayed)) process.exitCode = 1;
