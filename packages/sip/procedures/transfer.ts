import { Miss, printable, type Activity } from '#core';
import type { SipAgent } from '../agent/agent.ts';
import type { CallState } from '../agent/call.ts';
import type { Dialog } from '../agent/dialog.ts';
import { isSuccess, isUnanswered, type Received } from '../agent/exchanges.ts';
import { judge } from '../agent/judge.ts';
import { sendResponse } from '../agent/send-response.ts';
import { eventOf, findSubscription, isTerminating, type Subscription } from '../agent/subscription.ts';
import { request } from '../match/template.ts';
import { abridged, type UnlessOptions } from '../match/unless.ts';
import { takeRequest } from '../match/wait.ts';
import { parseNameAddress, parseUri, SipMessage } from '../message/index.ts';
import { statusLine } from '../transaction/derived-messages.ts';
import { draftOf, requireStatus, statusOf, transact, type ExchangeOptions } from './exchange.ts';
import { hangUp } from './in-call.ts';
import { notify } from './notifier.ts';
import { dial, waitAnswer, type DialOptions } from './outgoing-call.ts';
import { belongsTo, latestSubscription, takeNotify } from './subscriber.ts';

export interface TransferOptions extends Omit<ExchangeOptions, 'expect'> {
  /** False keeps the call after the transfer has succeeded. */
  readonly hangUp?: boolean;
}

/** RFC 3891 §3: the tags are named as the receiver of the INVITE sees them. */
export function replacing(uri: string, { leg, localTag, remoteTag }: Dialog): string {
  return `${uri}?Replaces=${encodeURIComponent(`${leg.callId};to-tag=${remoteTag};from-tag=${localTag}`)}`;
}

/** Follows the NOTIFYs of a REFER to the one with a final status (RFC 3515 §2.4.5). */
async function transferResult(agent: SipAgent, activity: Activity, subscription: Subscription): Promise<SipMessage> {
  for (;;) {
    const notification = await takeNotify(agent, activity, undefined, belongsTo(subscription));
    const [line = ''] = notification.text.split(/\r?\n/);
    const status = Number(/^SIP\/2\.0 ([1-6]\d\d)/i.exec(line)?.[1]);
    const details = { rule: 'RFC 3515 §2.4.5', message: notification };
    if (status >= 300)
      throw new Miss('Rejected', `the transfer failed with ${line.slice(8)}`, { message: notification });
    if (status >= 200) return notification;
    if (!status && notification.body.length > 0)
      throw new Miss('Error', `the NOTIFY is malformed: "${line}" is no status line`, details);
    // RFC 3515 §2.4.4: ending the subscription while the call is still being tried is allowed.
    if (isTerminating(notification))
      throw new Miss(status ? 'Timeout' : 'Error', 'the subscription ended before any NOTIFY told the result', details);
  }
}

export async function transfer(
  agent: SipAgent,
  activity: Activity,
  dialog: Dialog,
  referTo: string,
  options: TransferOptions,
): Promise<SipMessage> {
  const draft = draftOf('REFER', { 'Refer-To': `<${referTo}>`, 'Referred-By': `<${agent.uri}>` });
  const response = await transact(agent, activity, { draft, placement: { leg: dialog.leg, dialog }, options });
  const result = await transferResult(agent, activity, latestSubscription(dialog.leg, response, 'refer'));
  const bye = options.hangUp === false ? undefined : await hangUp(agent, activity, dialog);
  // The other side may have hung up at the same moment.
  if (bye) requireStatus(bye, ['2xx', 481]);
  return result;
}

export async function takeRefer(agent: SipAgent, activity: Activity): Promise<Received> {
  const received = await takeRequest(agent, activity, request('REFER'), isUnanswered, 'no REFER came');
  judge(agent, received.message);
  return received;
}

/** The URI to call, and the Replaces that it carries. Its other headers are not ours to send blindly (RFC 3261 §19.1.5). */
function referredTarget(
  refer: SipMessage,
): { readonly uri: string; readonly replaces: string | undefined } | undefined {
  const text = parseNameAddress(refer.header('Refer-To') ?? '')?.uri;
  if (text === undefined) return undefined;
  const replaces = parseUri(text)?.headers.get('replaces');
  return /[\r\n]/.test(replaces ?? '') ? undefined : { uri: text.replace(/\?[^@=]*=.*$/, ''), replaces };
}

export async function followTransfer(
  agent: SipAgent,
  activity: Activity,
  options: DialOptions & UnlessOptions,
): Promise<{ message: SipMessage; call: CallState }> {
  return obeyRefer(agent, activity, await takeRefer(agent, abridged(activity, options)), options);
}

/** Does what a REFER asks, and tells its sender how that went (RFC 3515 §2.4.4). */
export async function obeyRefer(
  agent: SipAgent,
  activity: Activity,
  received: Received,
  options: DialOptions,
): Promise<{ message: SipMessage; call: CallState }> {
  const { message } = received;
  const target = referredTarget(message);
  await sendResponse(agent, activity, received, statusOf(target ? 202 : 400));
  if (!target)
    throw new Miss(
      'Error',
      `the REFER is malformed: its Refer-To is "${printable(message.header('Refer-To') ?? '')}"`,
      { rule: 'RFC 3515 §2.4.1' },
    );
  const subscription = Object.assign(findSubscription(received.leg, 'notifier', eventOf(message)) as Subscription, {
    managed: true,
  });
  // The referrer may have hung up and forgotten the dialog by now.
  const tell = async (line: string, terminate?: string): Promise<unknown> =>
    subscription.ended ||
    notify(agent, activity, subscription, {
      type: 'message/sipfrag',
      body: `${line}\r\n`,
      terminate,
      expect: ['2xx', 481],
    });
  await tell(statusLine(100));
  const headers = {
    ...options.headers,
    ...(target.replaces && { Replaces: target.replaces }),
    ...(message.header('Referred-By') && { 'Referred-By': message.header('Referred-By') as string }),
  };
  try {
    const call = await dial(agent, activity, target.uri, {
      ...options,
      headers,
      destination: options.destination ?? (agent.host.network.direct ? 'uri' : undefined),
    });
    const response = await waitAnswer(activity, call, {});
    await tell(statusLine(response.status), 'noresource');
    return { message, call };
  } catch (thrown) {
    const response =
      thrown instanceof Miss && thrown.details.message instanceof SipMessage ? thrown.details.message : undefined;
    if (thrown instanceof Miss && thrown.output !== 'Timeout')
      await tell(statusLine(response && !isSuccess(response) ? response.status : 503), 'noresource');
    throw thrown;
  }
}
