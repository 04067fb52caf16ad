import { ack, expect, type Dut, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { isRepeated } from '../proxy/transactions.ts';
import { isSuccess, LATENESS, NO_NEWS } from './by-hand.ts';
import { inviteWith, offerOf, unknownStream } from './sdp.ts';

/** For a request whose own repeats would draw responses that look like the device's timer at work. */
export const UNHURRIED = { t1: '4s' } as const;

/** Expects the first repeats of a response at intervals that begin at T1 and double up to T2. */
export async function expectBackoff(party: SipEndpoint, dut: Dut, message: SipMessage, count: number): Promise<void> {
  const { t1, t2 } = dut.timers;
  const came = performance.now();
  let [due, took] = [0, 0];
  for (let repeat = 1; repeat <= count; repeat += 1) {
    due += Math.min(t1 * 2 ** (repeat - 1), t2);
    const timeout = Math.max(1, Math.round(came + due + LATENESS - performance.now()));
    const result = await party.waitRetransmission(message, { timeout, ...NO_NEWS }).allow('Timeout');
    expect(result.output === 'OK', `whether repeat ${repeat} of the ${message.status} came, due after ${due} ms`).toBe(
      true,
    );
    if (result.output === 'OK') took += result.interval;
  }
  // One delay can make any single interval look short. Without doubling, they add up to less than half.
  expect(Math.round(took), `the milliseconds that ${count} repeats took, of ${due} due`).toBeGreaterThan(due / 2);
}

/** Waits for a repeat, acknowledges the response, and expects no more. */
export async function expectAckToEndRepeats(party: SipEndpoint, dut: Dut, message: SipMessage): Promise<void> {
  const repeated = await isRepeated(party, message, dut.timers.t1 + LATENESS);
  await party.sendRequest(ack());
  expect(repeated, `whether the ${message.status} was repeated before its ACK`).toBe(true);
  // Once a later request has been answered, all that left before the ACK arrived is here.
  await party.sendOptions(dut.number('answer'), { expect: FINAL });
  while (await isRepeated(party, message, 0));
  const repeatedAfter = await isRepeated(party, message, 5 * dut.timers.t1);
  expect(repeatedAfter, `whether the ${message.status} was repeated after its ACK`).toBe(false);
}

/** Has an INVITE refused, and leaves that without its ACK. A challenge will not do: it may be stateless (RFC 3261 §26.3.2.4). */
export async function unacknowledgedRefusal(party: SipEndpoint, dut: Dut): Promise<SipMessage> {
  const request = inviteWith(dut, offerOf(party, unknownStream('audio')));
  const sending = { autoAck: false, ...UNHURRIED };
  let { message } = await party.sendRequest(request, sending).waitResponse(FINAL, { lenient: true });
  if (message.status === 401 || message.status === 407) {
    await party.sendRequest(ack()).sendRequest(request.authorize(), sending);
    ({ message } = await party.waitResponse(FINAL, { lenient: true }));
  }
  return isSuccess(message) ? dut.skip('The device answers even a call that has no codec of its own.') : message;
}
