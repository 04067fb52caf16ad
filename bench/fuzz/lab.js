// What the two fuzzing benchmarks share: devices as processes, and `offhook run` as a user starts it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isolated } from '../isolated.js';

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const OFFHOOK = inRepository('bin/offhook.js');

// The script starts itself again in a network of its own, where every port is free.
if (Object.keys(networkInterfaces()).join() !== 'lo')
  process.exit(spawnSync('unshare', isolated(...process.argv), { stdio: 'inherit' }).status ?? 1);

/** Gives what the device has printed once that holds `ready`, and a way to end it. */
export async function startDevice([file, ...args], ready) {
  const child = spawn(file, args, { detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = once(child, 'close');
  let printed = '';
  await new Promise((resolve, reject) => {
    const read = (text) => printed.includes(ready) || ((printed += text).includes(ready) && resolve());
    for (const stream of [child.stdout, child.stderr]) stream.on('data', read);
    void ended.then(() => reject(new Error(`${file} has ended: ${printed}`)));
  });
  const stop = () => (child.exitCode === null && process.kill(-child.pid), ended);
  return { printed, stop };
}

export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'offhook-bench-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

/** Times the whole command, with its reports. */
export async function offhookRun(folder, profile, ...args) {
  writeFileSync(join(folder, 'lab.json'), JSON.stringify(profile));
  const started = performance.now();
  const child = spawn(process.execPath, [OFFHOOK, 'run', ...args, '--dut', 'lab.json'], {
    cwd: folder,
    stdio: 'ignore',
  });
  const [status] = await once(child, 'close');
  const seconds = (performance.now() - started) / 1000;
  const { tests, error } = JSON.parse(readFileSync(join(folder, 'offhook-results/summary.json'), 'utf8'));
  if (error) throw new Error(error);
  const properties = tests.flatMap(({ fuzz }) => fuzz);
  const cases = properties.reduce((sum, property) => sum + property.cases, 0);
  return { status, seconds, tests, properties, cases, findings: properties.flatMap(({ findings }) => findings) };
}
