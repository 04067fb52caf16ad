import { expect, refer, request, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { connect, FINAL, ifCalled, type Connected } from 'offhook/procedures';

/** For what endpoints do among themselves. */
export const roles = ['proxy', 'b2bua'] as const;
/** For services that the device gives. */
export const servers = ['b2bua', 'proxy'] as const;

/** How long after a call a device may still take its parties for busy. */
export const CLEARING = '300ms';
export const VOICE_MAIL = 'The device answers a call that fails, as voice mail does.';
export const REFER_NOTIFY = request('NOTIFY').header('Event', /^refer\b/i);
const MOST_NOTIFYS = 20;

/** For a step that may end so with nothing amiss. */
export const PLANNED = { resolve: { Rejected: 'SUCCESS', Timeout: 'SUCCESS', Error: 'SUCCESS' } } as const;

/** Sets up a call and proves its audio: the control beside a call that must fail. */
export async function proveCall(caller: SipEndpoint, callee: SipEndpoint): Promise<Connected> {
  const connected = await connect(caller, callee);
  await expect(caller).toHaveTwoWayAudioWith(callee);
  return connected;
}

/** Calls, and leaves the call ringing at both ends. */
export async function ringUp(caller: SipEndpoint, callee: SipEndpoint): Promise<Connected> {
  const [made, taken] = await Promise.all([caller.dial(callee).waitRinging(), callee.ring()]);
  return { outgoing: made.call, incoming: taken.call };
}

export function expectNeverCalled(party: SipEndpoint): void {
  const callers = party.calls.filter(({ direction }) => direction === 'incoming').map(({ remoteUri }) => remoteUri);
  expect(callers, `the calls that rang at ${party.name}, who should have had none`).toEqual([]);
}

/** A transfer that cannot succeed, whether the transferee tries it or the device. The transferor must be told so. */
export async function transferInVain(
  dut: Dut,
  transferor: SipEndpoint,
  transferee: SipEndpoint,
  target: SipEndpoint | string,
): Promise<void> {
  const told = transferor.blindTransfer(target, { resolve: { Rejected: 'SUCCESS' } }).allow('Rejected');
  const following = transferee.followTransfer({ unless: told, ...PLANNED }).allow('Timeout', 'Rejected');
  const [{ output }, followed] = await Promise.all([told, following]);
  if (followed.output === 'OK') dut.skip(VOICE_MAIL);
  expect(output, `what ${transferor.name} was told of a transfer that failed`).toBe('Rejected');
}

/** If the device passes the INVITE on, the party refuses it as RFC 3891 §3 says. It can only while the Replaces is there. */
export function refuseReplacement(party: SipEndpoint, until: PromiseLike<unknown>): Promise<unknown> {
  return party.waitCall({ unless: until, ...PLANNED }).on({
    OK: (_, { message }) =>
      expect.fail(`${party.name} was offered a call with Replaces: ${message.header('Replaces')}`),
    Timeout: () => {},
    Error: (_, { reason }) => expect(reason, `why ${party.name} refused the INVITE`).toContain('Replaces'),
  });
}

/** An INVITE whose Replaces cannot be honoured. Gives its final response. */
export async function replaceInVain(
  newcomer: SipEndpoint,
  leaver: SipEndpoint,
  stayer: SipEndpoint,
  replaces: string,
): Promise<SipMessage> {
  const headers = { Replaces: replaces, 'Referred-By': `<${leaver.uri}>` };
  const calling = newcomer.makeCall(stayer, { headers, expect: FINAL });
  const [{ message }] = await Promise.all([calling, refuseReplacement(stayer, calling)]);
  return message;
}

/** Takes the NOTIFYs of a REFER that was sent by hand, and gives the one that ends its subscription. */
export async function lastNotify(referrer: SipEndpoint): Promise<SipMessage> {
  for (let taken = 0; taken < MOST_NOTIFYS; taken += 1) {
    const { message } = await referrer.waitNotify({ match: REFER_NOTIFY });
    if (/^terminated/i.test(message.header('Subscription-State') ?? '')) return message;
  }
  return expect.fail(`${MOST_NOTIFYS} NOTIFYs came, and none ended the subscription`);
}

/** Asks a phone, outside any dialog, to call a URI. Gives the NOTIFY with the result. */
export async function referOutside(referrer: SipEndpoint, phone: SipEndpoint, uri: string): Promise<SipMessage> {
  const asking = refer(phone).header('Refer-To', `<${uri}>`).header('Referred-By', `<${referrer.uri}>`);
  await referrer.sendRequest(asking, { authenticate: true }).waitResponse('2xx');
  return lastNotify(referrer);
}

/** The phone is busy if the device tries it, which it need not. A device that rings several may have given up by then. */
export function busyIfCalled(party: SipEndpoint, until: PromiseLike<unknown>): Promise<boolean> {
  return ifCalled(party, until, (call) => party.rejectCall(486, { call, ...PLANNED }).allow('Rejected'));
}

/** A URI that asks whoever calls it to replace a dialog (RFC 3891 §7.2). */
export function replacingUri(uri: string, dialog: string): string {
  return `${uri}?Replaces=${encodeURIComponent(dialog)}`;
}

/** Specs run side by side, and would meet in a park place or a room that is the same for every user. */
export function requireOwn(dut: Dut, number: 'park' | 'conference', party: SipEndpoint): void {
  if (!dut.number(number, party).includes(party.user)) dut.skip(`The profile's numbers.${number} has no {user}.`);
}
