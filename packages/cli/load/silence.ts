import { formatAddress, UsageError } from '#core';
import type { Figures } from '#load';
import type { Profile } from '#profile';

const SECONDS = 10;

function has(counts: Figures['counters'], pattern: RegExp): boolean {
  return Object.entries(counts).some(([name, count]) => count > 0 && pattern.test(name));
}

/** We have tried to reach the device, and nothing has come of it. */
export function isUnanswered({ counters, outputs, calls }: Figures): boolean {
  const tried = has(counters, /^sip\.sent\./) || has(outputs, /Transport Failure$/);
  return tried && !has(counters, /^sip\.received\./) && calls.every(({ succeeded }) => succeeded === 0);
}

/** Says, when it is asked each second, whether the device has been silent for too long. It stands in for a probe, which a device may count as a call. */
export function silenceMeter(): (figures: Figures) => boolean {
  let seconds = 0;
  return (figures) => isUnanswered(figures) && ++seconds >= SECONDS;
}

export function unreachable({ name, sip }: Profile, { causes }: Figures): UsageError {
  const [cause] = Object.keys(causes);
  const why = cause === undefined ? ` within ${SECONDS} s.` : `. The calls failed with: ${cause}`;
  return new UsageError(
    `The device ${name}${sip ? ` at ${formatAddress(sip)}` : ''} cannot be reached: it has answered nothing${why}`,
  );
}
