import { printable, StepFailure, WarningFailure, type JournalRecord } from '#core';
import type { Bench } from '#fixtures';
import type { Deviation } from '#profile';
import type { KnownInfo } from '#reporters';
import { probeDevice } from '#sip';
import type { TestContext, TestError } from 'vitest';
import { isFailedExpect } from './errors.ts';

type Task = TestContext['task'];
type Failure = Error | TestError;

/** These more often come of the set-up than of the device, so an entry must name them to cover them. */
const DOUBTFUL = /refused the password| ended on Transport Failure:/;
/** So must it what fuzzing says of a device that it has brought down. */
const DEATH = /^.*?: the device (crashed|stopped answering|stopped serving|became unhealthy)\./;

function entryFor({ profile, transport = profile.sip?.transport ?? 'udp' }: Bench, task: Task): Deviation | undefined {
  const entry = profile.knownDeviations?.find(({ id }) => id === task.meta.offhookSpec?.id);
  return entry?.transports?.includes(transport) === false ? undefined : entry;
}

function folded(text: string): string {
  return text.toLowerCase().replace(/\s+/g, ' ');
}

function matches({ match }: Deviation, text: string): boolean {
  // The ladder has times, ports and every status that came, so almost any short text is in it.
  const [head = ''] = text.split('\n  Ladder:', 1);
  return match.length === 0 || match.some((wanted) => folded(head).includes(folded(wanted)));
}

/** Only a failed step or check is the device's doing. */
function covers(entry: Deviation, failure: Failure): boolean {
  if (failure.name !== 'StepFailure' && !isFailedExpect(failure)) return false;
  const [, death] = DEATH.exec(failure.message) ?? [];
  if (death !== undefined) {
    const match = entry.match.filter((text) => folded(text).includes(death));
    return match.length > 0 && matches({ ...entry, match }, failure.message);
  }
  if (entry.match.length === 0) return !DOUBTFUL.test(failure.message.split('\n', 1)[0] ?? '');
  return matches(entry, `${failure.name}: ${failure.message}`);
}

/** For the fuzzer, which neither shrinks nor saves a finding that an entry covers. */
export function knownFindings(bench: Bench, task: Task): Record<'isKnown' | 'isListed', (headline: string) => boolean> {
  const own = entryFor(bench, task);
  const specific = bench.profile.knownDeviations?.filter(({ id, match }) => id.includes('-FUZZ-') && match.length > 0);
  return {
    isKnown: (headline) => own !== undefined && covers(own, new StepFailure(headline)),
    isListed: (headline) => specific?.some((entry) => covers(entry, new StepFailure(headline))) ?? false,
  };
}

/** A device that has gone away fails a spec much as one that ignores a message does. */
async function absenceOf({ profile: { sip } }: Bench, { entries }: JournalRecord): Promise<string | undefined> {
  if (sip?.probe) return (await probeDevice(sip)).reachable ? undefined : 'the device no longer answers OPTIONS';
  const hasSpoken = entries.some(
    (entry) => entry.kind === 'message' && entry.direction === 'received' && (!sip || entry.protocol === 'sip'),
  );
  return hasSpoken ? undefined : 'the device sent nothing in this spec';
}

/** Vitest has no state for a known deviation. As skipped, the test neither passes nor fails the run. */
function markKnown(task: Task, { rule, evidence }: KnownInfo): void {
  const note = `Known deviation (${printable(rule)}): ${printable(evidence.replace(/\s+/g, ' '), 1000)}`;
  if (task.result) Object.assign(task.result, { state: 'skip', pending: true, note });
}

/** Why these failures stand although the spec has an entry, if they do. */
async function objectionTo(bench: Bench, entry: Deviation, failures: readonly Failure[]): Promise<string | undefined> {
  const other = failures.find((failure) => !covers(entry, failure));
  if (other && other === failures[0]) return 'this is another failure';
  if (other) return `there is another failure too (${other.message.split('\n', 1)[0]})`;
  return absenceOf(bench, bench.session.journal.record());
}

/**
 * Sets a spec's outcome against its entry in the profile's known deviations, after teardown. `failures` are all that
 * went wrong in this attempt but for warnings. Returns nothing if the usual verdict stands, or else the `failure` that
 * takes its place, if any.
 */
export async function applyDeviation(
  bench: Bench,
  task: Task,
  failures: readonly Failure[],
): Promise<{ readonly failure?: Error } | undefined> {
  const { journal, settings, rule = '' } = bench.session;
  const entry = entryFor(bench, task);
  delete task.meta.offhookKnown;
  if (!entry || (failures.length === 0 && task.result?.state === 'skip')) return undefined;
  const warnings = journal.record().entries.filter((each) => each.kind === 'warning');
  const covered = warnings.filter(({ party, text }) => matches(entry, `${party}: ${text}`));
  const others = warnings.filter((warning) => !covered.includes(warning)).map(({ party, text }) => `${party}: ${text}`);
  const isSeen = failures.length + covered.length > 0;
  const objection = isSeen ? await objectionTo(bench, entry, failures) : undefined;
  if (objection) {
    const note = `${entry.id} has a known deviation, but ${objection}.`;
    if (failures.length === 0) journal.warn(bench.profile.name, note);
    for (const failure of failures) failure.message += `\n  Note:     ${note}`;
    return undefined;
  }
  if (isSeen) {
    task.meta.offhookKnown = {
      rule: entry.rule ?? rule,
      evidence: entry.evidence,
      failures: failures.map(({ message }) => message),
      warnings: covered.map(({ text }) => text),
    };
    task.result?.errors?.splice(0);
  } else if (!entry.intermittent) {
    const advice = others.length > 0 ? 'Remove its entry, or correct its match.' : 'It passes now: remove its entry.';
    const text = `${entry.id} no longer shows its known deviation. ${advice}`;
    journal.warn(bench.profile.name, text);
    others.push(text);
  }
  if (settings.failOnWarning && others[0] !== undefined) return { failure: WarningFailure.about(others[0]) };
  if (task.meta.offhookKnown) markKnown(task, task.meta.offhookKnown);
  return {};
}
