import { messageOf, printable, TRANSPORTS, UsageError } from '#core';
import { MAX_SHARDS, validateThresholds, type Figures, type LoadRun, type Shards } from '#load';
import type { DeviceInfo } from '../meta.ts';
import { publicFields } from '../summary.ts';
import { fits, listOf, numberIn, object, oneOf, optional, tableOf, where, wholeIn } from './shape.ts';

const KIND = 'offhook-load';
const FORMAT = 1;
/** The last that a `Date` can hold. */
const END_OF_TIME = 8.64e15;

/** `load.json`. Keys may be added within a format; none is removed or changes its meaning. */
export interface LoadFile {
  readonly run: LoadRun;
  readonly device: DeviceInfo | undefined;
}

type Distribution = NonNullable<Figures['samples']['setup']>;

const sum = (numbers: readonly number[]): number => numbers.reduce((all, number) => all + number, 0);

const text = fits((value) => typeof value === 'string');
const flag = oneOf(true, false);
const count = wholeIn(0, Number.MAX_VALUE);
const amount = numberIn(0, Number.MAX_VALUE);
const time = numberIn(0, END_OF_TIME);
const counts = tableOf(count);
const gauge = listOf(count, 3, 3);
const address = object({ host: text, port: count });
const setting = fits((value) => typeof value === 'string' || typeof value === 'number');

const distribution = where<Distribution>(
  object({ count: wholeIn(1, Number.MAX_VALUE), sum: count, min: count, max: count, buckets: listOf(count, 2) }),
  ({ buckets, count: samples, min, max }) =>
    min <= max &&
    buckets.length % 2 === 0 &&
    buckets.every((value, index) => index % 2 === 1 || value > (buckets[index - 2] ?? -1)) &&
    sum(buckets.filter((_, index) => index % 2 === 1)) === samples,
);

const message = object({
  time,
  party: text,
  direction: oneOf('sent', 'received'),
  protocol: text,
  transport: oneOf(...TRANSPORTS),
  local: address,
  remote: address,
  label: text,
  retransmission: flag,
  text,
});

const point = object({
  second: wholeIn(0, END_OF_TIME / 1000),
  began: count,
  succeeded: count,
  failed: count,
  skipped: count,
  dropped: count,
  peaks: counts,
  setup: gauge,
  rrd: gauge,
  mos: gauge,
  lateness: gauge,
  lag: gauge,
});

function addsUp({ calls, causes, timeline: { points } }: Figures): boolean {
  const inCalls = (key: keyof Figures['calls'][number]): number => sum(calls.map((each) => each[key]));
  return (
    inCalls('attempted') === sum(points.map(({ began }) => began)) &&
    inCalls('succeeded') === sum(points.map(({ succeeded }) => succeeded)) &&
    inCalls('failed') === sum(points.map(({ failed }) => failed)) &&
    inCalls('failed') === sum(Object.values(causes)) &&
    inCalls('attempted') >= inCalls('succeeded') + inCalls('failed') + inCalls('cutShort')
  );
}

const figures = object({
  calls: listOf(object({ attempted: count, succeeded: count, failed: count, cutShort: count })),
  began: optional(listOf(time, 2, 2)),
  skipped: count,
  dropped: count,
  sharedAccounts: count,
  samples: tableOf(distribution),
  statuses: object({ invite: counts, session: counts, register: counts }),
  outputs: counts,
  counters: tableOf(fits(Number.isFinite)),
  causes: counts,
  warnings: counts,
  faults: counts,
  failures: listOf(object({ time, scenario: count, cause: text, text, messages: listOf(message) })),
  timeline: object({
    step: where<number>(wholeIn(1, 2 ** 40), (step) => Number.isInteger(Math.log2(step))),
    points: listOf(point),
  }),
});

const plan = object({
  objective: where<LoadRun['plan']['objective']>(
    object({ kind: oneOf('rate', 'channels', 'incoming'), cps: optional(amount) }),
    (objective) => objective.kind !== 'rate' || objective.cps > 0,
  ),
  rampUp: amount,
  duration: optional(amount),
  rampDown: amount,
  calls: optional(count),
  weights: listOf(amount),
});

const shards = where<Shards>(
  object({ numbers: listOf(wholeIn(1, MAX_SHARDS), 1), count: wholeIn(1, MAX_SHARDS), joined: optional(flag) }),
  (given) => given.numbers.every((number) => number <= given.count),
);

const file = object({
  device: optional(
    object({
      name: text,
      role: text,
      address: text,
      transport: optional(text),
      domain: optional(text),
      userAgent: optional(text),
      features: listOf(text),
      embedded: flag,
      others: oneOf(undefined),
    }),
  ),
  run: object({
    scenarios: listOf(text, 1),
    plan,
    start: time,
    end: time,
    interrupted: flag,
    figures: where(figures, addsUp),
    thresholds: optional(tableOf(setting)),
    shards: optional(shards),
    identity: optional(tableOf(setting)),
  }),
});

export function renderLoadFile({ run, device }: LoadFile): string {
  const named = device && publicFields({ ...device, others: undefined });
  return `${JSON.stringify({ kind: KIND, format: FORMAT, device: named, run })}\n`;
}

export function parseLoadFile(content: string, path: string): LoadFile {
  const refusal = (reason: string): UsageError => new UsageError(`Cannot merge ${printable(path)}. ${reason}`);
  let data: (LoadFile & { readonly kind?: unknown; readonly format?: unknown }) | null;
  try {
    data = JSON.parse(content) as typeof data;
  } catch (error) {
    throw refusal(`It is damaged, or is not JSON: ${printable(messageOf(error))}`);
  }
  if (data?.kind !== KIND) throw refusal('It is not a load.json written by offhook load.');
  if (typeof data.format === 'number' && data.format > FORMAT)
    throw refusal(`It has format ${data.format}, and this Offhook reads up to ${FORMAT}. Upgrade Offhook.`);
  const wrong = data.format === FORMAT ? file(data, '') : 'format';
  if (wrong !== undefined) throw refusal(`It is damaged: ${printable(wrong)} is missing, wrong or does not add up.`);
  try {
    validateThresholds(data.run.thresholds ?? {});
  } catch (error) {
    throw refusal(messageOf(error));
  }
  return { run: data.run, device: data.device };
}
