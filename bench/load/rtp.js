// CPU per RTP packet with 1,000 G.711 streams: `offhook load uac-media` beside SIPp's caller, both against SIPp's uas.
// Then our cost for a packet that is sent, echoed and analysed, which SIPp's caller has no counterpart of.
// The system counts the packets and the CPU, so neither tool is taken at its word.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { inFolder, inRepository, OFFHOOK } from '../fuzz/lab.js';

const STREAMS = { sent: 1000, echoed: 250 };
/** For each stream: 20 ms of G.711, behind the headers of IP, UDP and RTP. */
const [PACKETS_A_SECOND, PACKET_BYTES] = [50, 200];
const CALLS_A_SECOND = 500;
const [SIP_PORT, MEDIA_PORT] = [5060, 6000];
/** In seconds. The window opens when every stream has run for the warm-up. */
const [LONGEST_START, WARM_UP, WINDOW, HARD_LIMIT] = [15, 4, 5, 60];
const ROUNDS = 3;
const CLOCK_TICK_MICROSECONDS = 1e6 / Number(execFileSync('getconf', ['CLK_TCK']));

const words = (text) => text.split(' ');
const SIPP = words('sipp -i 127.0.0.1 -mi 127.0.0.1 -nostdin');
const CALLERS = {
  sipp: (streams) => [
    ...SIPP,
    '-sf',
    inRepository('bench/load/rtp-caller.xml'),
    ...words(`-p 5070 -mp 10000 -r ${CALLS_A_SECOND} -m ${streams} -l ${streams} 127.0.0.1:${SIP_PORT}`),
  ],
  offhook: (streams) => [
    process.execPath,
    OFFHOOK,
    ...words(`load uac-media --dut lab.json --cps ${CALLS_A_SECOND} --calls ${streams} --hold ${HARD_LIMIT * 1000}`),
  ],
};

/** In a process group of its own, by which its CPU is found and it is ended. */
function start(folder, command) {
  const options = { cwd: folder, detached: true, stdio: ['ignore', 'ignore', 'inherit'] };
  const child = spawn('timeout', ['-s', 'KILL', String(HARD_LIMIT), ...command], options);
  const ended = once(child, 'close');
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  return { group: child.pid, stop: () => (isRunning() && process.kill(-child.pid, 'SIGKILL'), ended) };
}

/** User and system time of every process in the group, with all their threads, in microseconds. */
function cpuOf(group) {
  let ticks = 0;
  for (const pid of readdirSync('/proc').filter(Number)) {
    try {
      const fields = words(readFileSync(`/proc/${pid}/stat`, 'latin1').replace(/^.*\) /s, ''));
      if (Number(fields[2]) === group) ticks += Number(fields[11]) + Number(fields[12]);
    } catch {
      // It has ended meanwhile.
    }
  }
  return ticks * CLOCK_TICK_MICROSECONDS;
}

/** Datagrams that were read, those that reached a full socket, and the bytes of all. RTCP meets a closed port. */
function traffic() {
  const [, read, dropped] = /^Udp: (\d+) \d+ \d+ \d+ (\d+)/m.exec(readFileSync('/proc/net/snmp', 'latin1'));
  const [, bytes] = /lo: *(\d+)/.exec(readFileSync('/proc/net/dev', 'latin1'));
  return [read, dropped, bytes].map(Number);
}

/** Without the echo, uas leaves its media port unread. With it, a packet counts once both sides have read it. */
async function watch(group, echo, seconds) {
  const sample = () => [cpuOf(group), performance.now() / 1000, ...traffic()];
  const before = sample();
  await sleep(seconds * 1000);
  const [cpu, time, read, dropped, bytes] = sample().map((value, index) => value - before[index]);
  const packets = echo ? read / 2 : read + dropped;
  return { microseconds: cpu / packets, packetsASecond: packets / time, bytes: bytes / (read + dropped) };
}

async function measure(folder, tool, echo) {
  const streams = echo ? STREAMS.echoed : STREAMS.sent;
  const isFullRate = ({ packetsASecond }) => Math.abs(packetsASecond / (streams * PACKETS_A_SECOND) - 1) < 0.05;
  const options = words(`-sn uas -p ${SIP_PORT} -mp ${MEDIA_PORT} -buff_size 4000000${echo ? ' -rtp_echo' : ''}`);
  const uas = start(folder, [...SIPP, ...options]);
  await sleep(500);
  const caller = start(folder, CALLERS[tool](streams));
  try {
    for (let waited = 0; waited < LONGEST_START; waited += 1) if (isFullRate(await watch(caller.group, echo, 1))) break;
    await sleep(WARM_UP * 1000);
    const figures = await watch(caller.group, echo, WINDOW);
    if (isFullRate(figures) && figures.bytes > 0.95 * PACKET_BYTES) return figures;
    const [rate, size] = [figures.packetsASecond, figures.bytes].map(Math.round);
    throw new Error(
      `${tool} did not keep up ${streams} streams: ${rate} packets a second came, of ${size} bytes each.`,
    );
  } finally {
    await caller.stop();
    await uas.stop();
  }
}

const median = (runs) => runs.toSorted((a, b) => a.microseconds - b.microseconds)[runs.length >> 1];

/** The median `{ microseconds, packetsASecond }` of `sipp`, `offhook` and `echoed`, and the `ratio` of the first two. */
export function measureRtp(rounds = ROUNDS) {
  return inFolder(async (folder) => {
    const profile = { name: 'sipp', role: 'ua', sip: { host: '127.0.0.1', port: SIP_PORT, user: 'service' } };
    writeFileSync(join(folder, 'lab.json'), JSON.stringify(profile));
    writeFileSync(join(folder, 'sound.ulaw'), randomBytes(8000));
    const runs = { sipp: [], offhook: [], echoed: [] };
    for (let round = 0; round < rounds; round += 1) {
      for (const tool of ['sipp', 'offhook']) runs[tool].push(await measure(folder, tool, false));
      runs.echoed.push(await measure(folder, 'offhook', true));
    }
    const [sipp, offhook, echoed] = Object.values(runs).map(median);
    return { sipp, offhook, echoed, ratio: offhook.microseconds / sipp.microseconds };
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const describe = ({ microseconds, packetsASecond }) =>
    `${microseconds.toFixed(1)} µs at ${Math.round(packetsASecond)} a second`;
  const { sipp, offhook, echoed, ratio } = await measureRtp(Number(process.argv[2] ?? ROUNDS));
  console.log(`RTP packet sent: SIPp ${describe(sipp)}; Offhook ${describe(offhook)}; ${ratio.toFixed(2)} times`);
  console.log(`RTP packet sent and its echo analysed: Offhook ${describe(echoed)}`);
}
