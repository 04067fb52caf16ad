// Runs the tools of a load benchmark, and asks the system what they use, so that neither is taken at its word.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { OFFHOOK } from '../fuzz/lab.js';

export const SIP_PORT = 5060;
const configured = (name) => Number(execFileSync('getconf', [name]));
const [TICK_MICROSECONDS, PAGE_BYTES] = [1e6 / configured('CLK_TCK'), configured('PAGESIZE')];

export const words = (text) => text.trim().split(/\s+/);
export const median = (runs, figure) => runs.toSorted((a, b) => figure(a) - figure(b))[runs.length >> 1];

export const sipp = (options) => words(`sipp -i 127.0.0.1 -mi 127.0.0.1 -nostdin -buff_size 4000000 ${options}`);
export const offhookLoad = (options) => [process.execPath, OFFHOOK, ...words(`load ${options} --no-html`)];

/** The fields of `stat` from the third on, for every process of a group. */
function statsOf(group) {
  return readdirSync('/proc')
    .filter(Number)
    .flatMap((pid) => {
      try {
        const fields = words(readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/^.*\) /s, ''));
        return Number(fields[2]) === group ? [fields.map(Number)] : [];
      } catch {
        // It has ended meanwhile.
        return [];
      }
    });
}

/** In a process group of its own. `ended` gives its status, its output and the CPU of all its processes. */
export function start(folder, command, seconds) {
  const timed = ['bash', '-c', '"$@"; status=$?; times; exit $status', 'timed', ...command];
  const options = { cwd: folder, detached: true, stdio: ['ignore', 'pipe', 'ignore'] };
  const child = spawn('timeout', ['-s', 'KILL', String(seconds), ...timed], options);
  let output = '';
  child.stdout.on('data', (text) => (output = (output + text).slice(-20_000)));
  const ended = once(child, 'close').then(([status]) => {
    const [, userMinutes, user, systemMinutes, system] =
      /(\d+)m([\d.]+)s (\d+)m([\d.]+)s\n$/.exec(output)?.map(Number) ?? [];
    return { status, output, microseconds: 1e6 * (60 * (userMinutes + systemMinutes) + user + system) };
  });
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const total = (figure) => statsOf(child.pid).reduce((sum, fields) => sum + figure(fields), 0);
  return {
    ended,
    isRunning,
    stop: () => (isRunning() && process.kill(-child.pid, 'SIGKILL'), ended),
    microseconds: () => total((fields) => fields[11] + fields[12]) * TICK_MICROSECONDS,
    residentBytes: () => total((fields) => fields[21]) * PAGE_BYTES,
  };
}

/** Starts SIPp's uas, and writes its profile as `lab.json`. */
export async function startUas(folder, options, seconds) {
  const profile = { name: 'sipp', role: 'ua', sip: { host: '127.0.0.1', port: SIP_PORT, user: 'service' } };
  writeFileSync(join(folder, 'lab.json'), JSON.stringify(profile));
  const uas = start(folder, sipp(`-sn uas -p ${SIP_PORT} ${options}`), seconds);
  // It says nothing when it is ready.
  await sleep(500);
  return uas;
}

export function resultIn(folder) {
  const { tests, error } = JSON.parse(readFileSync(join(folder, 'offhook-results/summary.json'), 'utf8'));
  if (error) throw new Error(error);
  return tests[0].load[0];
}

/** A figure that misses its target fails the benchmark, after all the others have been shown. */
export function show(text, isMet = true) {
  console.log(`${text}${isMet ? '' : '  MISSES ITS TARGET'}`);
  if (!isMet) process.exitCode = 1;
}
