import { expect, invite, reply, type MessageBuilder, type SipMessage } from 'offhook';
import type { Ends, Lab } from './far-end.ts';

/** A test may last 120 s. */
const LONGEST_INTERVAL = 100_000;

export type Refresher = 'uac' | 'uas';

/** The seconds in a Session-Expires or a Min-SE. NaN if it is missing. */
export function secondsIn(message: SipMessage, header: 'Session-Expires' | 'Min-SE'): number {
  return Number.parseInt(message.header(header) ?? '', 10);
}

export function namingRefresher(refresher: Refresher | 'ua[cs]'): RegExp {
  return new RegExp(`;\\s*refresher\\s*=\\s*${refresher}\\b`, 'i');
}

/** The shortest interval that the profile says the device takes, as a Session-Expires. */
export function shortestInterval({ dut }: Lab, refresher: Refresher): string {
  if (dut.timers.sessionInterval > LONGEST_INTERVAL) dut.skip('The shortest session interval is too long to wait for.');
  return `${Math.ceil(dut.timers.sessionInterval / 1000)};refresher=${refresher}`;
}

/** The interval that a response grants, in milliseconds. It skips the spec if that is longer than the profile says. */
export function grantedInterval({ dut }: Lab, response: SipMessage, refresher: Refresher): number {
  if (response.status === 422 || secondsIn(response, 'Session-Expires') > Math.ceil(dut.timers.sessionInterval / 1000))
    dut.skip("The device wants a longer session interval than the profile's timers.sessionInterval.");
  expect(response).toHaveHeader('Session-Expires', namingRefresher(refresher));
  return secondsIn(response, 'Session-Expires') * 1000;
}

/** The 200 for the device's re-INVITE or UPDATE. It skips the spec unless the device stays the refresher, as often. */
export function keepingTimer({ dut }: Lab, refresh: SipMessage, interval: number): MessageBuilder {
  const seconds = secondsIn(refresh, 'Session-Expires');
  if (!(seconds * 1000 <= interval) || namingRefresher('uas').test(refresh.header('Session-Expires') ?? ''))
    dut.skip('The device changes the session timer just after the answer.');
  return accepting(refresh).header('Session-Expires', `${seconds};refresher=uac`).header('Require', 'timer');
}

/** The 200 for a re-INVITE or an UPDATE, with the SDP that is due. */
export function accepting({ method, sdp }: SipMessage): MessageBuilder {
  if (sdp !== undefined) return reply(200).sdp('answer');
  return method === 'INVITE' ? reply(200).sdp('offer') : reply(200);
}

/** Makes a call whose caller keeps no timer, and gives its interval. Allow lacks UPDATE, so a refresh is a re-INVITE. */
export async function callWithIdleTimer(
  lab: Lab,
  { alice, callee }: Pick<Ends, 'alice' | 'callee'>,
  refresher: Refresher,
): Promise<number> {
  const request = invite(callee)
    .header('Allow', 'INVITE, ACK, CANCEL, BYE, OPTIONS')
    .header('Supported', 'timer')
    .header('Session-Expires', shortestInterval(lab, refresher))
    .sdp('offer');
  const { message } = await alice.sendRequest(request, { authenticate: true }).waitAnswer({ expect: ['2xx', 422] });
  return grantedInterval(lab, message, refresher);
}
