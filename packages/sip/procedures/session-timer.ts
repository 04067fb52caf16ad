import type { SipAgent } from '../agent/agent.ts';
import type { Dialog } from '../agent/dialog.ts';
import { seconds } from '../agent/subscription.ts';
import type { Draft } from '../build/builder.ts';
import { splitParams, type SipMessage } from '../message/index.ts';
import { statusOf } from './exchange.ts';
import { hangUp, renegotiate } from './in-call.ts';
import { upkeep } from './upkeep.ts';

/** RFC 4028 §5 */
const LEAST_MIN_SE = 90;

export function sessionInterval(
  message: SipMessage,
): { readonly interval: number; readonly refresher: string | undefined } | undefined {
  const header = message.header('Session-Expires');
  if (header === undefined) return undefined;
  const { value, params } = splitParams(header);
  const interval = seconds(value);
  return interval ? { interval, refresher: params.get('refresher')?.toLowerCase() } : undefined;
}

function refresh(agent: SipAgent, dialog: Dialog): void {
  upkeep(agent, 'session refresh', async (activity) => {
    const method = dialog.peerAllowsUpdate ? 'UPDATE' : 'INVITE';
    await renegotiate(agent, activity, dialog, { method, offer: method === 'INVITE' ? {} : undefined }, {});
  });
}

function expire(agent: SipAgent, dialog: Dialog, interval: number): void {
  agent.warn(`the session was not refreshed within ${interval} s, so the call is ended (RFC 4028 §10)`);
  upkeep(agent, 'BYE', (activity) => hangUp(agent, activity, dialog));
}

/** RFC 4028 §10 */
function arm(agent: SipAgent, dialog: Dialog, interval: number | undefined, weRefresh: boolean): void {
  dialog.sessionTimer?.timer.cancel();
  dialog.sessionTimer = undefined;
  if (interval === undefined || dialog.session !== 'confirmed') return;
  const due = weRefresh ? interval / 2 : interval - Math.min(32, interval / 3);
  const timer = agent.session.clock.after(due * 1000, () =>
    weRefresh ? refresh(agent, dialog) : expire(agent, dialog, interval),
  );
  dialog.sessionTimer = { interval, weRefresh, timer };
}

/** RFC 4028 §7.2: takes the timer from the 2xx to our INVITE or UPDATE. */
export function armAsClient(agent: SipAgent, dialog: Dialog, request: SipMessage, response: SipMessage): void {
  const granted = sessionInterval(response);
  const asked = response.hasToken('Supported', 'timer') ? undefined : sessionInterval(request);
  arm(agent, dialog, (granted ?? asked)?.interval, granted?.refresher !== 'uas');
}

/** RFC 4028 §7.4: a refresh keeps the interval and the roles, and repeats the largest Min-SE of the dialog. */
export function refreshHeaders({ sessionTimer, leastInterval }: Dialog): Record<string, string | number | undefined> {
  const refresher = sessionTimer?.weRefresh ? 'uac' : 'uas';
  return {
    'Session-Expires': sessionTimer && `${sessionTimer.interval};refresher=${refresher}`,
    'Min-SE': leastInterval,
  };
}

function leastIntervalOf(message: SipMessage): number | undefined {
  return seconds(splitParams(message.header('Min-SE') ?? '').value);
}

/** Takes the Min-SE of a 422 to our refresh, or of the other side's refresh. */
export function noteLeastInterval(dialog: Dialog, message: SipMessage): void {
  const least = leastIntervalOf(message);
  if (least !== undefined) dialog.leastInterval = Math.max(least, dialog.leastInterval ?? 0);
}

/** RFC 4028 §7.3: the headers for another attempt after a 422. */
export function longerInterval(response: SipMessage): Record<string, number> | undefined {
  const least = response.status === 422 ? leastIntervalOf(response) : undefined;
  return least === undefined ? undefined : { 'Session-Expires': least, 'Min-SE': least };
}

/** RFC 4028 §9: the 422 for a request whose interval is too small. Its sender tries again with a longer one. */
export function refusalOfInterval({ settings }: SipAgent, request: SipMessage): Draft | undefined {
  const least = settings.minSessionExpires;
  const tooSmall = request.hasToken('Supported', 'timer') && (sessionInterval(request)?.interval ?? Infinity) < least;
  return tooSmall ? statusOf(422, { 'Min-SE': Math.max(least, LEAST_MIN_SE) }) : undefined;
}

/** RFC 4028 §9: the headers of our 2xx to an INVITE or an UPDATE. */
export function grantHeaders(request: SipMessage): Record<string, string> {
  const asked = sessionInterval(request);
  if (!asked) return {};
  if (!request.hasToken('Supported', 'timer')) return { 'Session-Expires': `${asked.interval};refresher=uas` };
  return {
    'Session-Expires': `${asked.interval};refresher=${asked.refresher === 'uas' ? 'uas' : 'uac'}`,
    Require: 'timer',
  };
}

export function armAsServer(agent: SipAgent, dialog: Dialog, response: SipMessage): void {
  const granted = sessionInterval(response);
  arm(agent, dialog, granted?.interval, granted?.refresher === 'uas');
}
