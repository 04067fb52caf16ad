import { MEASURES, parseDuration, printable, UsageError, type Measure } from '#core';
import { formatNumber } from './format.ts';
import type { LoadResult } from './result.ts';
import { shareOf } from './run.ts';

const STATISTICS = {
  Min: 'min',
  Mean: 'mean',
  P50: 'p50',
  P90: 'p90',
  P95: 'p95',
  P99: 'p99',
  P999: 'p999',
  Max: 'max',
} as const;
const DECIMAL = /^\d+(?:\.\d+)?$/;
const MAX_NEAR = 8;

type Timed = Exclude<Measure, 'mos'> | 'lateness';
type Percentage = `${number}%`;

/** Limits on a load's result. `failed` is 0 unless it is given. */
export interface Thresholds extends Readonly<Partial<Record<`${Timed}${keyof typeof STATISTICS}`, number | string>>> {
  /** At most: a count, or a percentage of the calls that have a verdict. */
  readonly failed?: number | Percentage;
  /** At most. */
  readonly unfinished?: number;
  readonly warnings?: number;
  readonly retransmissions?: number;
  readonly dropped?: number;
  readonly isa?: Percentage | 0;
  readonly ira?: Percentage | 0;
  /** At least. */
  readonly succeeded?: number;
  readonly cps?: number;
  readonly ser?: Percentage;
  readonly seer?: Percentage;
  readonly scr?: Percentage;
  readonly mosMin?: number;
  readonly mosMean?: number;
}

/** One threshold, held against a result. */
export interface Check {
  readonly name: string;
  readonly met: boolean;
  /** Such as `at most 150 ms`. */
  readonly limit: string;
  /** Such as `212 ms`, or `no sample`. */
  readonly actual: string;
}

type Unit = 'count' | 'rate' | 'percent' | 'time' | 'mos';

interface Rule {
  readonly unit: Unit;
  readonly bound: 'most' | 'least';
  read(result: LoadResult): number | undefined;
}

const SUFFIXES: Partial<Record<Unit, string>> = { percent: '%', time: ' ms' };
const WANTED: Record<Exclude<Unit, 'time'>, string> = {
  count: 'a whole number',
  rate: 'a number of calls a second',
  percent: "a percentage with its sign, such as '99.5%'",
  mos: 'a score from 1 to 5',
};

const most = (unit: Unit, read: Rule['read']): Rule => ({ unit, bound: 'most', read });
const least = (unit: Unit, read: Rule['read']): Rule => ({ unit, bound: 'least', read });

const FAILED_SHARE = most('percent', ({ failed, succeeded }) => (100 * failed) / Math.max(1, failed + succeeded));
const RULES = new Map<string, Rule>([
  ['failed', most('count', ({ failed }) => failed)],
  ['unfinished', most('count', ({ unfinished }) => unfinished)],
  ['warnings', most('count', ({ warnings }) => warnings.reduce((sum, { count }) => sum + count, 0))],
  ['retransmissions', most('count', ({ retransmissions }) => retransmissions)],
  ['dropped', most('count', ({ generator }) => generator.dropped)],
  ['succeeded', least('count', ({ succeeded }) => succeeded)],
  ['cps', least('rate', ({ cps }) => cps)],
  ...(['ser', 'seer', 'scr'] as const).map((name) => [name, least('percent', (result) => result[name])] as const),
  ...(['isa', 'ira'] as const).map((name) => [name, most('percent', (result) => result[name])] as const),
  ['mosMin', least('mos', ({ mos }) => mos?.min)],
  ['mosMean', least('mos', ({ mos }) => mos?.mean)],
  ...([...MEASURES.filter((name) => name !== 'mos'), 'lateness'] as const).flatMap((name) =>
    Object.entries(STATISTICS).map(([suffix, key]) => {
      const read: Rule['read'] = (result) => (name === 'lateness' ? result.generator.lateness : result[name])?.[key];
      return [name + suffix, most('time', read)] as const;
    }),
  ),
]);

/** The names that share the most pairs of letters with `word`. */
function nearNames(word: string): string[] {
  const pairsOf = (text: string): string[] => {
    const folded = `^${text.toLowerCase().replace(/[^a-z\d]/g, '')}$`;
    return Array.from({ length: folded.length - 1 }, (_, index) => folded.slice(index, index + 2));
  };
  const wanted = new Set(pairsOf(word));
  const scored = [...RULES.keys()].map((name) => {
    const pairs = pairsOf(name);
    return { name, score: (2 * pairs.filter((pair) => wanted.has(pair)).length) / (pairs.length + wanted.size) };
  });
  const enough = Math.max(0.4, 0.85 * Math.max(...scored.map(({ score }) => score)));
  const near = scored.filter(({ score }) => score >= enough).toSorted((a, b) => b.score - a.score);
  return near.slice(0, MAX_NEAR).map(({ name }) => name);
}

function unknownName(name: string): UsageError {
  const near = nearNames(name.slice(0, 60));
  const plain = [...RULES].flatMap(([each, { unit }]) => (unit === 'time' ? [] : each));
  const hint =
    near.length > 0
      ? `Did you mean ${near.join(' or ')}?`
      : `There are ${plain.join(', ')}, and times such as setupP99 and rrdMax.`;
  return new UsageError(`There is no threshold "${printable(name, 60)}". ${hint}`);
}

function parseLimit(name: string, value: unknown): { readonly rule: Rule; readonly limit: number } {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  const hasSign = text.endsWith('%');
  const rule = name === 'failed' && hasSign ? FAILED_SHARE : RULES.get(name);
  if (!rule) throw unknownName(name);
  if (rule.unit === 'time') return { rule, limit: parseDuration(value, `The threshold ${name}`) };
  const digits = text.replace(/ ?%$/, '');
  const limit = Number(digits);
  // Without its sign, 0.99 could be meant as 99%, and would pass nearly any run.
  const fits = {
    count: !hasSign && Number.isInteger(limit),
    rate: !hasSign,
    percent: hasSign ? limit <= 100 : limit === 0,
    mos: !hasSign && limit >= 1 && limit <= 5,
  };
  if (DECIMAL.test(digits) && fits[rule.unit]) return { rule, limit };
  const wanted = name === 'failed' ? `${WANTED.count} or ${WANTED.percent}` : WANTED[rule.unit];
  throw new UsageError(`The threshold ${name} is ${wanted}, not "${printable(String(value), 60)}".`);
}

/** Refuses a bad name or limit, so that it can be done before the run. */
export function validateThresholds(thresholds: unknown): Thresholds {
  if (typeof thresholds !== 'object' || thresholds === null || Array.isArray(thresholds))
    throw new UsageError("Thresholds are an object, such as { failed: 0, setupP99: '150ms' }.");
  for (const [name, value] of Object.entries(thresholds)) parseLimit(name, value);
  return thresholds;
}

/** From texts such as `setupP99=150ms`. */
export function parseThresholds(texts: readonly string[]): Thresholds {
  const limits = new Map<string, string>();
  for (const text of texts) {
    const [, name, value] = /^\s*([^=\s]+)\s*=\s*(\S.*)$/.exec(text) ?? [];
    if (name === undefined || value === undefined)
      throw new UsageError(`The threshold "${printable(text, 60)}" is not NAME=VALUE, such as setupP99=150ms.`);
    if (limits.has(name)) throw new UsageError(`The threshold ${printable(name, 60)} is given twice.`);
    limits.set(name, value.trim());
  }
  return validateThresholds(Object.fromEntries(limits));
}

export function checkThresholds(result: LoadResult, thresholds: Thresholds): Check[] {
  return Object.entries({ failed: 0, ...validateThresholds(thresholds) }).map(([name, value]) => {
    const { rule, limit: whole } = parseLimit(name, value);
    const { unit, bound } = rule;
    // A shard alone can reach only its share of a total.
    const share = result.shards?.joined ? 1 : shareOf(result.shards);
    const limit = name === 'cps' ? whole * share : name === 'succeeded' ? Math.floor(whole * share) : whole;
    const actual = rule.read(result);
    const met = actual !== undefined && (bound === 'most' ? actual <= limit : actual >= limit);
    // Rounding must not make a miss look like the limit itself.
    const decimals = met || formatNumber(actual ?? 0, 3) !== formatNumber(limit, 3) ? 3 : 9;
    const show = (number: number): string => formatNumber(number, decimals) + (SUFFIXES[unit] ?? '');
    return {
      name,
      met,
      limit: `at ${bound} ${show(limit)}`,
      actual: actual === undefined ? 'no sample' : show(actual),
    };
  });
}
