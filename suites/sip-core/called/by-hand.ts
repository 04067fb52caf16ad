import { ack, customRequest, expect, invite, response } from 'offhook';
import type { Dut, MessageBuilder, SipEndpoint, SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';

type Sending = NonNullable<Parameters<SipEndpoint['sendRequest']>[1]>;

/** For a wait whose Timeout the spec judges itself. */
export const NO_NEWS = { resolve: { Timeout: 'SUCCESS' } } as const;

/** How much later than its timer a message may come, on a busy machine or over a long way. */
export const LATENESS = 3000;

export function isSuccess({ status }: SipMessage): boolean {
  return status >= 200 && status < 300;
}

/** Sends a request, answers any challenge, and gives the final response. A 2xx is left without its ACK. */
export async function finalResponse(
  party: SipEndpoint,
  request: MessageBuilder,
  { lenient, ...options }: Sending & { readonly lenient?: boolean } = {},
): Promise<SipMessage> {
  await party.sendRequest(request, { authenticate: true, ...options });
  return (await party.waitResponse(FINAL, { lenient })).message;
}

/** The status of the final response, if one comes. An SBC may drop what belongs to no call of its own. */
export async function statusIfAny(party: SipEndpoint, dut: Dut, request: MessageBuilder): Promise<number | undefined> {
  const result = await party
    .sendRequest(request, { authenticate: true })
    .waitResponse(FINAL, { timeout: dut.timers.t2 + LATENESS, ...NO_NEWS })
    .allow('Timeout');
  return result.output === 'OK' ? result.message.status : undefined;
}

/** As `finalResponse` for an INVITE, with the ACK. `lenient` leaves what is wrong with the response for the spec to judge. */
export async function invitation(party: SipEndpoint, request: MessageBuilder, lenient?: boolean): Promise<SipMessage> {
  const { message: sent } = await party.sendRequest(request, { authenticate: true });
  const { message } = await party.waitResponse(FINAL, { lenient });
  const owesAnswer = sent.contentType !== 'application/sdp' && message.sdp !== undefined;
  if (isSuccess(message)) await party.sendRequest(owesAnswer ? ack().sdp('answer') : ack());
  return message;
}

/** Calls the number that rings, and gives the response that says so. */
export async function ringing(party: SipEndpoint, dut: Dut, headers: Record<string, string> = {}): Promise<SipMessage> {
  const usual = invite(dut.number('ringing')).sdp();
  const request = Object.entries(headers).reduce((builder, [name, value]) => builder.header(name, value), usual);
  return (await party.sendRequest(request, { authenticate: true }).waitResponse([180, 183])).message;
}

/** Takes the unread provisional responses to the same request as this response. */
export async function provisionalsBefore(party: SipEndpoint, later: SipMessage): Promise<SipMessage[]> {
  const found: SipMessage[] = [];
  for (;;) {
    const next = await party
      .waitResponse(response('1xx').to(later.method), { timeout: 0, ...NO_NEWS })
      .allow('Timeout');
    if (next.output !== 'OK') return found;
    if (next.message.cseq?.number === later.cseq?.number) found.push(next.message);
  }
}

/** The status that the last INVITE ends with, if it ends in time. */
export async function endOfInvite(party: SipEndpoint): Promise<number | undefined> {
  const result = await party.waitResponse(response(FINAL).to('INVITE'), NO_NEWS).allow('Timeout');
  return result.output === 'OK' ? result.message.status : undefined;
}

/** Unlike a fixed CSeq, this keeps rising when a challenge makes the request go again. */
export function withHigherSequence(request: MessageBuilder, by: number): MessageBuilder {
  return request.tamper((text) => text.replace(/^CSeq: (\d+)/m, (_, number: string) => `CSeq: ${Number(number) + by}`));
}

/** A request in the dialog of a 2xx, which the party does not take for one of its call's. */
export function besideTheCall(method: 'ACK' | 'BYE', answer: SipMessage): MessageBuilder {
  const request = ['From', 'To', 'Call-ID'].reduce(
    (builder, name) => builder.header(name, answer.header(name) ?? ''),
    customRequest(method, answer.contacts[0]?.uri),
  );
  const sequence = answer.cseq?.number ?? 0;
  return method === 'ACK' ? request.header('CSeq', `${sequence} ACK`) : withHigherSequence(request, sequence);
}

/** Ends the call, and so shows that the device still had it. */
export async function expectCallToStand(party: SipEndpoint, after: string): Promise<void> {
  expect(party, `the call after ${after}`).toBeInCall();
  const { message } = await party.endCall({ expect: FINAL });
  expect(message, `the response to the BYE that ends the call after ${after}`).toHaveStatus('2xx');
}

/** Sends a request of the call past its route set, which the spec has only made up. A WebSocket has one way anyhow. */
export function pastTheRoutes(dut: Dut): Sending {
  return dut.transport.startsWith('ws') ? {} : { destination: 'uri' };
}

/** Sets up a call as if it had come through these proxies, the nearest to the device first. */
export async function callThrough(party: SipEndpoint, dut: Dut, routes: readonly string[]): Promise<SipMessage> {
  const answer = await finalResponse(
    party,
    invite(dut.number('answer')).sdp().header('Record-Route', routes.join(', ')),
  );
  expect(answer, 'the response to an INVITE with Record-Route').toHaveStatus('2xx');
  await party.sendRequest(ack().without('Route'), pastTheRoutes(dut));
  return answer;
}

/** Compares header values, whatever their white space and letter case. */
export function expectValues(what: string, actual: readonly string[], wanted: readonly string[]): void {
  const plain = (values: readonly string[]): string => values.join().replaceAll(/\s/g, '').toLowerCase();
  const label = `whether ${what}, "${actual.join(', ')}", is "${wanted.join(', ')}"`;
  expect(plain(actual) === plain(wanted), label).toBe(true);
}
