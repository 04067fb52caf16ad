import { ack, expect, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { isSuccess, NO_NEWS } from './by-hand.ts';
import { inviteWith, offerOf, unknownStream } from './sdp.ts';

/** How much later than its timer a message may come, on a busy machine or over a long way. */
export const LATENESS = 3000;

/**
 * Expects the first repeats of a response at intervals that begin at T1 and double up to T2. `since` is a moment before
 * its request left: a delay can make one interval look short, but never the time since then.
 */
export async function expectBackoff(
  party: SipEndpoint,
  { timers: { t1, t2 } }: Dut,
  { message, since, count }: { readonly message: SipMessage; readonly since: number; readonly count: number },
): Promise<void> {
  const came = performance.now();
  for (let repeat = 1, due = t1; repeat <= count; due += Math.min(t1 * 2 ** repeat, t2), repeat += 1) {
    const timeout = Math.max(0, Math.round(came + due + LATENESS - performance.now()));
    const { output } = await party.waitRetransmission(message, { timeout, ...NO_NEWS }).allow('Timeout');
    const which = `repeat ${repeat} of the ${message.status}, which is due after ${due} ms,`;
    expect(output === 'OK', `whether ${which} came`).toBe(true);
    // The device may also have answered a repeat of the request, so one is allowed to be early.
    const earliest = repeat === count ? due - Math.min(t1 * 2 ** (repeat - 1), t2) : 0;
    expect(performance.now() - since, `the time at which ${which} came`).toBeGreaterThanOrEqual(0.8 * earliest);
  }
}

/** Waits for a repeat, acknowledges the response, and expects no more. */
export async function expectAckToEndRepeats(party: SipEndpoint, dut: Dut, message: SipMessage): Promise<void> {
  const repeats = async (timeout: number): Promise<boolean> =>
    (await party.waitRetransmission(message, { timeout, ...NO_NEWS }).allow('Timeout')).output === 'OK';
  const repeated = await repeats(dut.timers.t1 + LATENESS);
  await party.sendRequest(ack());
  expect(repeated, `whether the ${message.status} was repeated before its ACK`).toBe(true);
  // Once a later request has been answered, all that left before the ACK arrived is here.
  await party.sendOptions(dut.number('answer'), { expect: FINAL });
  while (await repeats(0));
  expect(await repeats(5 * dut.timers.t1), `whether the ${message.status} was repeated after its ACK`).toBe(false);
}

/** Has an INVITE refused, and leaves that without its ACK. A challenge will not do: it may be stateless (RFC 3261 §26.3.2.4). */
export async function unacknowledgedRefusal(party: SipEndpoint, dut: Dut): Promise<SipMessage> {
  const request = inviteWith(dut, offerOf(party, unknownStream('audio')));
  let { message } = await party.sendRequest(request, { autoAck: false }).waitResponse(FINAL, { lenient: true });
  if (message.status === 401 || message.status === 407) {
    await party.sendRequest(ack()).sendRequest(request.authorize(), { autoAck: false });
    ({ message } = await party.waitResponse(FINAL, { lenient: true }));
  }
  return isSuccess(message) ? dut.skip('The device answers even a call that has no codec of its own.') : message;
}
