import { ack, bye, expect, invite, options, response, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { AUTHENTICATE, requireInPath, within } from './relaying.ts';

/** What a busy device, or a long way to it, may add to any time. */
export const SLACK = 4000;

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
export async function repeatIntervals(
  dut: Dut,
  party: SipEndpoint,
  message: SipMessage,
  count: number,
): Promise<number[]> {
  const intervals: number[] = [];
  const timeout = 2 ** count * dut.timers.t1 + SLACK;
  while (intervals.length < count) intervals.push((await party.waitRetransmission(message, { timeout })).interval);
  return intervals;
}

/** Expects intervals of T1, 2·T1, 4·T1 and so on. */
export function expectDoubling(dut: Dut, intervals: readonly number[]): void {
  const { t1 } = dut.timers;
  const lastDue = 2 ** (intervals.length - 1) * t1;
  const due = 2 * lastDue - t1;
  const total = Math.round(intervals.reduce((sum, interval) => sum + interval));
  const times = `${intervals.map(Math.round).join(', ')} ms, where timers.t1 is ${t1}`;
  // A late first copy shortens the total, and a late repeat the interval after it. One of the two is enough.
  const grown = total > 0.75 * due || (intervals.at(-1) ?? 0) > 0.75 * lastDue;
  expect(grown, `whether the intervals between repeats double (${times})`).toBe(true);
  expect(total, `the ms that the repeats took (${times})`).toBeLessThan(due + SLACK);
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

/** Waits for a repeat of a final response to INVITE, acknowledges it, and expects no more. */
export async function expectRepeatsUntilAck(dut: Dut, caller: SipEndpoint, message: SipMessage): Promise<void> {
  await caller.waitRetransmission(message).sendRequest(ack());
  // Once a later request has been answered, the repeats that crossed the ACK are here, however slow the device is.
  await caller.sendRequest(options()).waitResponse(FINAL, within(SLACK)).allow('Timeout');
  await discardRepeats(caller, message, 300);
  const repeated = await isRepeated(caller, message, dut.timers.t2 + dut.timers.t1);
  expect(repeated, `a repeat of the ${message.status} after its ACK`).toBe(false);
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
