// What a call costs in CPU and memory: `offhook load uac` beside SIPp's uac, both against SIPp's uas.
import { setTimeout as sleep } from 'node:timers/promises';
import { median, offhookLoad, resultIn, show, SIP_PORT, sipp, start, startUas } from './processes.js';

const RATE = 2000;
const ROUNDS = 3;
const TARGETS = { cpu: 2, heldBytes: 12_000, tenfold: 1.2, growth: 1.05 };
const [FEW, MANY] = [5000, 50_000];

const countOf = (row, { output }) => Number([...output.matchAll(new RegExp(`${row} .*\\| +(\\d+)`, 'g'))].at(-1)?.[1]);

const CALLERS = {
  sipp: {
    command: (rate, calls, hold) =>
      sipp(`-sn uac -p 5070 -r ${rate} -m ${calls} -l ${calls} -d ${hold} 127.0.0.1:${SIP_PORT}`),
    succeeded: (_folder, ended) => countOf('Successful call', ended),
  },
  offhook: {
    command: (rate, calls, hold) => offhookLoad(`uac --dut lab.json --cps ${rate} --calls ${calls} --hold ${hold}`),
    succeeded: (folder) => resultIn(folder).succeeded,
  },
};

/** Gives the CPU of a call, and the memory in each second. It throws unless both sides count every call as a success. */
async function run(folder, tool, { rate = RATE, calls, hold = 0 }) {
  const limit = calls / rate + hold / 1000 + 90;
  const uas = await startUas(folder, `-m ${calls}`, limit);
  const caller = start(folder, CALLERS[tool].command(rate, calls, hold), limit);
  try {
    const memory = [];
    for (; caller.isRunning(); await sleep(1000)) memory.push(caller.residentBytes());
    const [ours, theirs] = await Promise.all([caller.ended, uas.ended]);
    const counts = [CALLERS[tool].succeeded(folder, ours), countOf('Successful call', theirs)];
    if (ours.status !== 0 || counts.some((count) => count !== calls))
      throw new Error(`Of ${calls} calls, ${tool} completed ${counts[0]} and SIPp's uas ${counts[1]}.\n${ours.output}`);
    return { microseconds: ours.microseconds / calls, memory, peak: Math.max(...memory) };
  } finally {
    await Promise.all([caller.stop(), uas.stop()]);
  }
}

const megabytes = (bytes) => Math.round(bytes / 1e6);

export async function cpu(folder) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round += 1) {
    const theirs = (await run(folder, 'sipp', { calls: 60_000 })).microseconds;
    const ours = (await run(folder, 'offhook', { calls: 60_000 })).microseconds;
    rounds.push({ theirs, ours, ratio: ours / theirs });
  }
  const { theirs, ours, ratio } = median(rounds, (round) => round.ratio);
  const all = rounds.map((round) => round.ratio.toFixed(2)).join(', ');
  show(
    `CPU a call: SIPp ${theirs.toFixed(0)} µs; Offhook ${ours.toFixed(0)} µs; ${ratio.toFixed(2)} times (${all})`,
    ratio <= TARGETS.cpu,
  );
}

/** The difference between two runs leaves out what the processes weigh with no call. */
export async function held(folder) {
  for (const tool of ['sipp', 'offhook']) {
    const peaks = [];
    for (const calls of [FEW, MANY]) {
      const { memory } = await run(folder, tool, { calls, hold: (1000 * calls) / RATE + 6000 });
      // Up to the first BYE.
      peaks.push(Math.max(...memory.slice(0, calls / RATE + 6)));
    }
    const bytes = (peaks[1] - peaks[0]) / (MANY - FEW);
    const whole = `${megabytes(peaks[0])} MB at ${FEW}, ${megabytes(peaks[1])} MB at ${MANY}`;
    show(
      `Memory a held call, ${tool}: ${(bytes / 1000).toFixed(1)} kB (${whole})`,
      tool === 'sipp' || bytes <= TARGETS.heldBytes,
    );
  }
}

/** At half the rate: with 50,000 held, the whole rate is at the limit of one worker, which then may skip calls. */
export async function tenfold(folder) {
  const rate = RATE / 2;
  const holding = (count) => run(folder, 'offhook', { rate, calls: 2 * MANY, hold: (1000 * count) / rate });
  const [few, many] = [await holding(FEW), await holding(MANY)];
  const ratio = many.microseconds / few.microseconds;
  const describe = ({ microseconds, peak }) => `${microseconds.toFixed(0)} µs and ${megabytes(peak)} MB`;
  show(
    `CPU a call with ${FEW} held: ${describe(few)}; with ${MANY}: ${describe(many)}; ${ratio.toFixed(2)} times`,
    ratio <= TARGETS.tenfold,
  );
}

/** Memory rises and falls with each collection, so it compares peaks: of the last three minutes, and of the second to fourth. */
export async function steady(folder) {
  const { memory } = await run(folder, 'offhook', { rate: 1000, calls: 600_000, hold: 1000 });
  const peaks = Array.from({ length: 10 }, (_, minute) => Math.max(...memory.slice(60 * minute, 60 * minute + 60)));
  const growth = Math.max(...peaks.slice(-3)) / Math.max(...peaks.slice(1, 4));
  show(`Memory in each of ten minutes, MB: ${peaks.map(megabytes).join(', ')}`, growth <= TARGETS.growth);
}
