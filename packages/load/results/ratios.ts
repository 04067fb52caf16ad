import type { Figures } from './figures.ts';
import type { Counts } from './tally.ts';

/** RFC 6076's ratios, in percent. One that has nothing to be counted from is absent. */
export type Ratios = Readonly<Partial<Record<'ser' | 'seer' | 'isa' | 'scr' | 'ira', number>>>;

/** RFC 6076 §4.7, §4.8 and §4.2 */
const USERS_DOING = new Set([480, 486, 600, 603]);
const INEFFECTIVE = new Set([408, 500, 503, 504]);
const CHALLENGES = new Set([401, 402, 407]);

function count(statuses: Counts, counts: (status: number) => boolean = () => true): number {
  return Object.entries(statuses).reduce((sum, [status, times]) => sum + (counts(Number(status)) ? times : 0), 0);
}

export function ratiosOf({ invite, session, register }: Figures['statuses']): Ratios {
  const isSuccess = (status: number): boolean => status < 300;
  const notRedirected = count(invite, (status) => status < 300 || status >= 400);
  const fractions = {
    ser: [count(invite, isSuccess), notRedirected],
    seer: [count(invite, (status) => isSuccess(status) || USERS_DOING.has(status)), notRedirected],
    isa: [count(invite, (status) => INEFFECTIVE.has(status)), count(invite)],
    scr: [count(session, isSuccess), count(invite)],
    ira: [count(register, (status) => status >= 400 && !CHALLENGES.has(status)), count(register)],
  } as const;
  return Object.fromEntries(
    Object.entries(fractions).flatMap(([name, [part, whole]]) => (whole > 0 ? [[name, (100 * part) / whole]] : [])),
  );
}
