import { expect, refer, request, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { callInVain, connect, FINAL, ifCalled, type Connected } from 'offhook/procedures';

/** For what endpoints do among themselves. */
export const roles = ['proxy', 'b2bua'] as const;
/** For services that the device gives. */
export const servers = ['b2bua', 'proxy'] as const;

export const BOB_ALWAYS = { name: 'bob', services: { forwardAlways: 'carol' } } as const;
export const BOB_WHEN_BUSY = { name: 'bob', services: { forwardBusy: 'carol' } } as const;

/** How long after a call a device may still take its parties for busy. */
export const CLEARING = '300ms';
export const VOICE_MAIL = 'The device answers a call that fails, with voice mail or an announcement.';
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

/** A call that fails must come to an end: by a refusal or by voice mail, after an announcement or at once. */
export async function callToAnEnd(caller: SipEndpoint, callee: SipEndpoint, spared: SipEndpoint[]): Promise<void> {
  const response = await callInVain(caller, callee, spared);
  if (!response) expect.fail(`${caller.name}'s call can reach nobody, and yet it got no final response`);
}

/** Where the device answers such a call itself, a transfer there succeeds, and is rightly reported so. */
export async function requireRefusal(dut: Dut, caller: SipEndpoint, target: SipEndpoint | string): Promise<void> {
  const response = await callInVain(caller, target, []);
  if (!response || response.status < 300) dut.skip(VOICE_MAIL);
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
export async function referOutside(
  dut: Dut,
  referrer: SipEndpoint,
  phone: SipEndpoint,
  uri: string,
): Promise<SipMessage> {
  const asking = refer(phone).header('Refer-To', `<${uri}>`).header('Referred-By', `<${referrer.uri}>`);
  const { message } = await referrer.sendRequest(asking, { authenticate: true }).waitResponse(['2xx', 403]);
  if (message.status === 403) dut.skip('The device forbids a REFER outside a call.');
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

/** Skips a spec that needs two park places or rooms, where all users share one. */
export function requireTwo(dut: Dut, number: 'retrieve' | 'conference', one: SipEndpoint, other: SipEndpoint): void {
  if (dut.number(number, one) === dut.number(number, other))
    dut.skip(`It needs two places, and the profile's numbers.${number} has no {user}.`);
}
