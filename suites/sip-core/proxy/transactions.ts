import { ack, bye, expect, invite, response, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { AUTHENTICATE, requireInPath, within } from './relaying.ts';

/** What a busy device, or a long way to it, may add to any time. */
export const SLACK = 2000;

export function requireUdp(dut: Dut): void {
  if (dut.transport !== 'udp') dut.skip('Transactions repeat messages only over UDP.');
}

/** Calls the party, and returns the final response with no ACK sent for it. */
export async function callWithoutAck(caller: SipEndpoint, callee: SipEndpoint): Promise<SipMessage> {
  const builder = invite(callee).sdp('offer');
  const { message } = await caller.sendRequest(builder, { autoAck: false }).waitResponse(FINAL);
  if (message.status !== 401 && message.status !== 407) return message;
  await caller.sendRequest(ack()).sendRequest(builder.authorize(), { autoAck: false });
  return (await caller.waitResponse(FINAL)).message;
}

/** Skips the spec on a stateless proxy (RFC 3261 §16.11): one that sends neither a 100 nor an ACK of its own. */
export async function requireStateful(dut: Dut, caller: SipEndpoint, callee: SipEndpoint): Promise<void> {
  if (dut.role !== 'proxy' || dut.has('forking')) return;
  await Promise.all([
    callee.waitRequest('INVITE', { trying: false }).sendResponse(486),
    callWithoutAck(caller, callee),
  ]);
  const acknowledged = await callee.waitRequest('ACK', within(SLACK)).allow('Timeout');
  const trying = await caller.waitResponse(response(100).to('INVITE'), within(0)).allow('Timeout');
  await caller.sendRequest(ack());
  if (acknowledged.output !== 'OK' && trying.output !== 'OK') dut.skip('The proxy is stateless.');
}

/** The time before each of the next repeats of a message. */
export async function repeatIntervals(party: SipEndpoint, message: SipMessage, count: number): Promise<number[]> {
  const intervals: number[] = [];
  while (intervals.length < count) intervals.push((await party.waitRetransmission(message)).interval);
  return intervals;
}

/** Three repeats take 7·T1 if the interval doubles, and 3·T1 if it stays. The sum bears one late packet. */
export function expectDoubling(dut: Dut, intervals: readonly number[]): void {
  const { t1 } = dut.timers;
  const total = Math.round(intervals.reduce((sum, interval) => sum + interval));
  const label = `the ms that three repeats took (${intervals.map(Math.round).join(' + ')}), where timers.t1 is ${t1}`;
  expect(total, label).toBeGreaterThan(5 * t1);
  expect(total, label).toBeLessThan(7 * t1 + SLACK);
}

/** Takes the repeats that have come, or come within `pause`, so that they do not pass for later ones. */
export async function discardRepeats(party: SipEndpoint, message: SipMessage, pause = 0): Promise<void> {
  await party.sleep(pause);
  let repeat;
  do repeat = await party.waitRetransmission(message, within(0)).allow('Timeout');
  while (repeat.output === 'OK');
}

export async function isRepeated(party: SipEndpoint, message: SipMessage, time: number): Promise<boolean> {
  return (await party.waitRetransmission(message, within(time)).allow('Timeout')).output === 'OK';
}

/** Ends a new call with a BYE that is sent once, and returns that BYE as it lies unanswered at the callee. */
export async function unansweredBye(dut: Dut, caller: SipEndpoint, callee: SipEndpoint): Promise<SipMessage> {
  const [, { message: offer }] = await Promise.all([caller.makeCall(callee), callee.receiveCall({ manual: ['BYE'] })]);
  requireInPath(dut, offer);
  await caller.sendRequest(bye(), { ...AUTHENTICATE, retransmit: false });
  return (await callee.waitRequest('BYE')).message;
}

/** The first interval between repeats of that BYE. A proxy may be stateless for it alone, which skips the spec. */
export async function firstByeRepeat(
  dut: Dut,
  caller: SipEndpoint,
  callee: SipEndpoint,
  message: SipMessage,
): Promise<number> {
  const repeat = await callee.waitRetransmission(message, within(dut.timers.t1 + SLACK)).allow('Timeout');
  if (repeat.output === 'OK') return repeat.interval;
  await caller.retransmitLastMessage();
  if (dut.role === 'proxy' && (await isRepeated(callee, message, SLACK))) dut.skip('The proxy is stateless for BYE.');
  return expect.unreachable('the BYE was not repeated, though nothing answered it');
}
