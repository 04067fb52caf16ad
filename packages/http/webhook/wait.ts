import { formatAddress, Miss, UsageError, type Activity } from '#core';
import type { HttpActor } from '../actor.ts';
import { Conditions, REQUEST_CONDITIONS, type RequestTemplate } from '../match/conditions.ts';
import { checkKeys } from '../options.ts';
import type { Incoming } from './incoming.ts';

const SHOWN_MISSES = 4;

/** The template in a few words: `POST /events`. */
export function titleOf(template: RequestTemplate): string {
  const { method, path } = template ?? {};
  const words = [typeof method === 'string' && method.toUpperCase(), typeof path === 'string' && path].filter(Boolean);
  const matching = Object.keys(template ?? {}).length > words.length ? 'matching ' : '';
  return `${matching}${words.join(' ') || 'request'}`;
}

/** Nearest first: a request to the right path comes nearer than one that differs in less but is for another. */
function nearestMisses(misses: readonly (readonly [Incoming, readonly string[]])[]): string[] {
  const distance = (differences: readonly string[]): number =>
    differences.length + 1000 * differences.filter((text) => /^the (?:method|path) /.test(text)).length;
  const shown = misses
    .toReversed()
    .toSorted(([, a], [, b]) => distance(a) - distance(b))
    .slice(0, SHOWN_MISSES)
    .map(([{ message, route }, why]) => `${message.summary} from ${formatAddress(route.remote)}: ${why.join('; ')}`);
  return misses.length > SHOWN_MISSES ? [...shown, `and ${misses.length - SHOWN_MISSES} more`] : shown;
}

/** Takes the first request that fits, now or when it comes. Others stay in the queue. */
export async function takeRequest(actor: HttpActor, activity: Activity, template: RequestTemplate): Promise<Incoming> {
  const { webhooks } = actor;
  checkKeys(template, REQUEST_CONDITIONS, 'the template of waitHttpRequest');
  const conditions = new Conditions(template, actor);
  if (!webhooks.listening)
    throw new UsageError('No request can come, since no port is open. Call http.listen() first.');
  const judged = new WeakMap<Incoming, string[]>();
  const differences = (incoming: Incoming): string[] => {
    if (!judged.has(incoming)) judged.set(incoming, conditions.differences(incoming.message));
    return judged.get(incoming) as string[];
  };
  const found = await activity.until(() => {
    const incoming = webhooks.unread.take((candidate) => differences(candidate).length === 0);
    if (incoming) webhooks.taken.add(incoming);
    return incoming;
  });
  if (found) return found;
  const misses = nearestMisses(webhooks.unread.items.map((incoming) => [incoming, differences(incoming)]));
  const arrived = [...misses, ...webhooks.refusals];
  throw new Miss('Timeout', `no ${actor.masker.text(titleOf(template))} came ${activity.within}`, {
    expected: `a request ${String(conditions)}`.trim(),
    arrived: arrived.length > 0 ? arrived : ['nothing'],
  });
}
