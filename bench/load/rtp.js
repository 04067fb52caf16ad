// CPU per RTP packet with 1,000 G.711 streams: `offhook load uac-media` beside SIPp's caller, both against SIPp's uas.
// Then our cost for a packet that is sent, echoed and analysed, which SIPp's caller has no counterpart of.
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inRepository } from '../fuzz/lab.js';
import { median, offhookLoad, show, SIP_PORT, sipp, start, startUas } from './processes.js';

const STREAMS = { sent: 1000, echoed: 250 };
/** For each stream: 20 ms of G.711, behind the headers of IP, UDP and RTP. */
const [PACKETS_A_SECOND, PACKET_BYTES] = [50, 200];
const CALLS_A_SECOND = 500;
const MEDIA_PORT = 6000;
/** In seconds. The window opens when every stream has run for the warm-up. */
const [LONGEST_START, WARM_UP, WINDOW, HARD_LIMIT] = [15, 4, 5, 60];
const ROUNDS = 3;
const TARGET = 1.5;

const CALLERS = {
  sipp: (streams) => [
    ...sipp(`-p 5070 -mp 10000 -r ${CALLS_A_SECOND} -m ${streams} -l ${streams} 127.0.0.1:${SIP_PORT} -sf`),
    inRepository('bench/load/rtp-caller.xml'),
  ],
  offhook: (streams) =>
    offhookLoad(`uac-media --dut lab.json --cps ${CALLS_A_SECOND} --calls ${streams} --hold ${HARD_LIMIT * 1000}`),
};

/** Datagrams that were read, those that reached a full socket, and the bytes of all. RTCP meets a closed port. */
function traffic() {
  const [, read, dropped] = /^Udp: (\d+) \d+ \d+ \d+ (\d+)/m.exec(readFileSync('/proc/net/snmp', 'latin1'));
  const [, bytes] = /lo: *(\d+)/.exec(readFileSync('/proc/net/dev', 'latin1'));
  return [read, dropped, bytes].map(Number);
}

/** Without the echo, uas leaves its media port unread. With it, a packet counts once both sides have read it. */
async function watch(caller, echo, seconds) {
  const sample = () => [caller.microseconds(), performance.now() / 1000, ...traffic()];
  const before = sample();
  await sleep(seconds * 1000);
  const [cpu, time, read, dropped, bytes] = sample().map((value, index) => value - before[index]);
  const packets = echo ? read / 2 : read + dropped;
  return { microseconds: cpu / packets, packetsASecond: packets / time, bytes: bytes / (read + dropped) };
}

async function measure(folder, tool, echo) {
  const streams = echo ? STREAMS.echoed : STREAMS.sent;
  const isFullRate = ({ packetsASecond }) => Math.abs(packetsASecond / (streams * PACKETS_A_SECOND) - 1) < 0.05;
  const uas = await startUas(folder, `-mp ${MEDIA_PORT} ${echo ? '-rtp_echo' : ''}`, HARD_LIMIT);
  const caller = start(folder, CALLERS[tool](streams), HARD_LIMIT);
  try {
    for (let waited = 0; waited < LONGEST_START; waited += 1) if (isFullRate(await watch(caller, echo, 1))) break;
    await sleep(WARM_UP * 1000);
    const figures = await watch(caller, echo, WINDOW);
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

export async function rtp(folder) {
  writeFileSync(join(folder, 'sound.ulaw'), randomBytes(8000));
  const rounds = [];
  for (let round = 0; round < ROUNDS; round += 1) {
    const theirs = (await measure(folder, 'sipp', false)).microseconds;
    const ours = (await measure(folder, 'offhook', false)).microseconds;
    rounds.push({ theirs, ours, ratio: ours / theirs });
  }
  const { theirs, ours, ratio } = median(rounds, (round) => round.ratio);
  const all = rounds.map((round) => round.ratio.toFixed(2)).join(', ');
  show(
    `CPU a packet sent: SIPp ${theirs.toFixed(1)} µs; Offhook ${ours.toFixed(1)} µs; ${ratio.toFixed(2)} times (${all})`,
    ratio <= TARGET,
  );
  const { microseconds } = await measure(folder, 'offhook', true);
  show(`CPU a packet sent and its echo analysed: Offhook ${microseconds.toFixed(1)} µs`);
}
