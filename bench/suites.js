// How long `offhook run` takes for both SIP suites on the embedded devices, with its reports, on two cores.
// The argument is the number of runs in a row. Needs a build, and taskset.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const COMMAND = fileURLToPath(new URL('../bin/offhook.js', import.meta.url));
const RUNS = Number(process.argv[2] ?? 10);
const MOST_SECONDS = 60;

function runOnce() {
  const out = mkdtempSync(join(tmpdir(), 'offhook-bench-'));
  const started = performance.now();
  const command = [process.execPath, COMMAND, 'run', 'sip-core', 'sip-extended', '--out', out];
  const { status, stderr, error } = spawnSync('taskset', ['--cpu-list', '0,1', ...command], { maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - started) / 1000;
  if (error || status === 2) throw error ?? new Error(String(stderr));
  const { tests } = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'));
  const faulty = tests.filter((test) => test.status !== 'passed' || test.warnings.length > 0);
  for (const { id, reason, warnings } of faulty) console.error(`${id}: ${reason || warnings[0]}`);
  if (faulty.length === 0) rmSync(out, { recursive: true });
  else console.error(`The results are in ${out}`);
  const durations = tests.map(({ duration }) => duration / 1000);
  const inTurn = durations.reduce((sum, each) => sum + each, 0);
  return { seconds, specs: tests.length, clean: tests.length - faulty.length, slowest: Math.max(...durations), inTurn };
}

console.log('| Run | Passed | Seconds | Slowest spec | One after another | Gain |\n|---|---|---|---|---|---|');
for (let run = 1; run <= RUNS; run += 1) {
  const { seconds, specs, clean, slowest, inTurn } = runOnce();
  const figures = [seconds, slowest, inTurn, inTurn / seconds].map((figure) => figure.toFixed(1));
  console.log(`| ${run} | ${clean} of ${specs} | ${figures.join(' | ')} |`);
  if (clean < specs || seconds >= MOST_SECONDS) process.exitCode = 1;
}
if (process.exitCode) console.error(`A spec did not pass cleanly, or a run took ${MOST_SECONDS} s or more.`);
