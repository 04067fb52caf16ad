import { UsageError } from '#core';
import { checkUser } from './user.ts';

export const MAX_ACCOUNTS = 100_000;
const MAX_RANGE_LENGTH = 200;

interface End {
  readonly prefix: string;
  readonly digits: string;
}

/** The users of `1002-1099`, `+44100-+44199` or `lab-01-lab-20`. */
export function expandRange(range: string): string[] {
  const [first, last] = findEnds(range);
  checkUser(first.prefix + first.digits);
  const count = BigInt(last.digits) - BigInt(first.digits) + 1n;
  if (count < 1n) throw new UsageError('runs backwards. Write both ends in full, the lower first: 1002-1099.');
  const user = (offset: bigint): string => String(BigInt(first.digits) + offset).padStart(first.digits.length, '0');
  const isPadded = first.digits.length > 1 && first.digits.startsWith('0');
  if (user(count - 1n) !== last.digits || (isPadded && first.digits.length !== last.digits.length)) {
    throw new UsageError('has leading zeros, so both ends need the same number of digits: 0098-0102.');
  }
  if (count > MAX_ACCOUNTS) throw new UsageError(`holds ${count} accounts; the limit is ${MAX_ACCOUNTS}.`);
  return Array.from({ length: Number(count) }, (_, offset) => first.prefix + user(BigInt(offset)));
}

/** A prefix may hold a dash itself, so each dash is tried. */
function findEnds(range: string): [End, End] {
  const dashes = range.length > MAX_RANGE_LENGTH ? [] : range.matchAll(/[-–]/g);
  for (const { index } of dashes) {
    const first = readEnd(range.slice(0, index));
    const last = readEnd(range.slice(index + 1));
    if (first && last && first.prefix === last.prefix) return [first, last];
  }
  throw new UsageError(
    'must be two users that differ only in their last digits, such as 1002-1099, +44100-+44199 or lab01-lab20.',
  );
}

function readEnd(text: string): End | undefined {
  const [, prefix = '', digits] = /^(.*?)(\d+)$/.exec(text.trim()) ?? [];
  return digits === undefined ? undefined : { prefix, digits };
}
