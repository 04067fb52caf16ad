import { expect, request, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { Watch } from './watch.ts';

const TYPE = 'application/simple-message-summary';

export interface Mailbox {
  /** Whether messages are waiting. */
  readonly lamp: Watch<boolean>;
  /** False if the device refused the SUBSCRIBE. Some notify a registered phone without one. */
  readonly subscribed: boolean;
}

/** RFC 3842 §5.2 */
function saysWaiting(notification: SipMessage): boolean {
  expect(notification.contentType, 'the type of the message summary').toBe(TYPE);
  const status = /^Messages-Waiting[ \t]*:\s*(yes|no)\b/i.exec(notification.text)?.[1];
  expect(status, 'the Messages-Waiting line that begins a summary').toBeDefined();
  return status?.toLowerCase() === 'yes';
}

/** Follows the party's own mailbox, by a subscription if the device takes one. */
export async function watchMailbox(owner: SipEndpoint): Promise<Mailbox> {
  const { notification } = await owner.subscribe(owner, 'message-summary', { accept: TYPE, expect: FINAL });
  const unsolicited = request('NOTIFY').header('Event', /^message-summary\b/);
  return { lamp: new Watch(owner, notification ?? unsolicited, saysWaiting), subscribed: notification !== undefined };
}
