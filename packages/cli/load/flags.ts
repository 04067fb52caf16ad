import { printable, UsageError } from '#core';
import type { LoadOptions } from '#fixtures/load';
import type { Command } from 'commander';

/** As typed. */
export interface LoadFlags {
  readonly dut?: string;
  readonly out: string;
  readonly html: boolean;
  readonly cps?: string;
  readonly bhca?: string;
  readonly channels?: string;
  readonly loops?: string;
  readonly incoming?: boolean;
  readonly calls?: string;
  readonly duration?: string;
  readonly rampUp?: string;
  readonly rampDown?: string;
  readonly arrivals?: string;
  readonly hold?: string;
  readonly weights?: string;
  readonly accounts?: readonly string[];
  readonly data?: readonly string[];
  readonly loss?: string;
  readonly seed?: string;
  readonly threshold?: readonly string[];
  readonly capacity?: boolean;
  readonly maxCps?: string;
  readonly workers?: string;
  readonly port?: string;
  readonly shard?: string;
  readonly startAt?: string;
}

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function describeLoad(command: Command): Command {
  return command
    .description('run a scenario as load')
    .argument('<scenario...>', "a module's path, or uac, uac-media, uas, register, basic-call or basic-call-media")
    .option('--dut <profile>', "the device's profile (default: an embedded device)")
    .option('--out <dir>', 'where the results go', 'offhook-results')
    .option('--no-html', 'skip the HTML report, and keep the other results')
    .option('--cps <n>', 'calls begun each second (default: 10)')
    .option('--bhca <n>', 'calls begun each hour')
    .option('--channels <n>', 'calls at once')
    .option('--loops <n>', 'calls for each channel')
    .option('--incoming', 'the device makes the calls')
    .option('--calls <n>', 'the most calls of the whole run')
    .option('--duration <time>', 'the time between the ramps, such as 30s (default: 10s, if nothing else ends the run)')
    .option('--ramp-up <time>', 'the time to reach the full load')
    .option('--ramp-down <time>', 'the time to come down from it')
    .option('--arrivals <kind>', 'even or poisson (default: even)')
    .option('--hold <time>', 'the talk time, in milliseconds or as 2s')
    .option('--weights <list>', 'one for each scenario, such as 3,1 (default: equal)')
    .option('--accounts <channel=source>', "a channel's accounts: a range or a CSV file (repeatable)", collect)
    .option('--data <channel=file>', "a channel's variables: a CSV file, or CHANNEL.NAME=RANGE (repeatable)", collect)
    .option('--loss <share>', 'drop this share of the packets each way, such as 5%')
    .option('--seed <number>', 'of the loss and of random arrivals (default: random)')
    .option('--threshold <name=value>', 'fail beyond this, such as setupP99=150ms (repeatable)', collect)
    .option('--capacity', 'search for the highest rate that meets the thresholds, from --cps (RFC 7502)')
    .option('--max-cps <n>', 'the highest rate that --capacity tries')
    .option('--workers <n>', 'processes, or auto for one on each core (default: 1)')
    .option('--port <port>', 'the local SIP port, or a range for several workers')
    .option('--shard <i/n>', "this machine's share of the run, such as 2/4")
    .option('--start-at <time>', 'when the first call begins: ISO 8601 with a zone, or seconds since 1970');
}

export function numberOf(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined;
  if (/^(?:\d+\.?\d*|\.\d+)$/.test(text.trim())) return Number(text);
  throw new UsageError(`${flag} takes a number, with a point for any fraction, not "${printable(text, 40)}".`);
}

/** A bare number is milliseconds everywhere else, and nobody means `--duration 30` that way. */
function timeOf(text: string | undefined, flag: string): string | undefined {
  if (text === undefined || !/^[\d.]+$/.test(text.trim()) || Number(text) === 0) return text;
  throw new UsageError(`${flag} needs a unit: ${text}s, ${text}min or ${text}ms.`);
}

export function pairsOf(pairs: readonly string[] = [], flag: string, example: string): [string, string][] {
  const names = new Set<string>();
  return pairs.map((pair) => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
    if (!name || !value) throw new UsageError(`${flag} is written ${example}, not "${printable(pair, 60)}".`);
    if (names.has(name)) throw new UsageError(`${flag} gives ${printable(name, 60)} twice.`);
    names.add(name);
    return [name, value];
  });
}

function dataOf({ data }: LoadFlags): LoadOptions['data'] {
  const channels = new Map<string, string | Record<string, string>>();
  for (const [key, value] of pairsOf(data, '--data', 'caller=rows.csv or caller.number=2000-2999')) {
    const [, channel = key, name] = /^(.+)\.([^.]+)$/.exec(key) ?? [];
    const earlier = channels.get(channel);
    if (typeof earlier === 'string' || (earlier && name === undefined))
      throw new UsageError(`--data gives ${printable(channel, 60)} a file or ranges, not both.`);
    channels.set(channel, name === undefined ? value : { ...earlier, [name]: value });
  }
  return Object.fromEntries(channels);
}

export function weightsOf({ weights }: LoadFlags, scenarios: number): number[] {
  const given = weights?.split(',').map((weight) => numberOf(weight, '--weights') as number);
  if (!given || given.length === scenarios) return given ?? Array.from({ length: scenarios }, () => 1);
  throw new UsageError(`--weights needs one number for each scenario: ${scenarios}, not ${given.length}.`);
}

export function portsOf({ port }: LoadFlags): [number, number] | undefined {
  if (port === undefined) return undefined;
  const [, low, high = low] = /^(\d+)(?:-(\d+))?$/.exec(port.trim()) ?? [];
  const [first, last] = [Number(low), Number(high)];
  if (first >= 1 && first <= last && last <= 65_535) return [first, last];
  throw new UsageError(
    `--port takes a port from 1 to 65535, or a range such as 5070-5079, not "${printable(port, 40)}".`,
  );
}

/** Only what was typed: the defaults depend on the scenarios. */
export function optionsOf(flags: LoadFlags): LoadOptions {
  const { loss, workers } = flags;
  return {
    cps: numberOf(flags.cps, '--cps'),
    bhca: numberOf(flags.bhca, '--bhca'),
    channels: numberOf(flags.channels, '--channels'),
    loops: numberOf(flags.loops, '--loops'),
    incoming: flags.incoming,
    calls: numberOf(flags.calls, '--calls'),
    duration: timeOf(flags.duration, '--duration'),
    rampUp: timeOf(flags.rampUp, '--ramp-up'),
    rampDown: timeOf(flags.rampDown, '--ramp-down'),
    arrivals: flags.arrivals?.toLowerCase() as LoadOptions['arrivals'],
    talkTime: flags.hold,
    accounts: Object.fromEntries(pairsOf(flags.accounts, '--accounts', 'caller=1001-1100 or caller=accounts.csv')),
    data: dataOf(flags),
    impair: loss === undefined ? undefined : { loss: loss.includes('%') ? loss : numberOf(loss, '--loss'), on: 'both' },
    seed: numberOf(flags.seed, '--seed'),
    workers: workers?.toLowerCase() === 'auto' ? 'auto' : numberOf(workers, '--workers'),
    shard: flags.shard,
    startAt: flags.startAt,
  };
}
