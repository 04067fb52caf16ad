import { setTimeout } from 'node:timers/promises';
import {
  reply,
  request,
  type Call,
  type Dut,
  type MessageBuilder,
  type SipEndpoint,
  type SipMessage,
  type Template,
} from 'offhook';
import { within } from '../proxy/relaying.ts';

/** What every spec here needs: a phone that the profile can make call. */
export const CALLS = { roles: ['ua'], triggers: ['call'] } as const;
export const HANGS_UP = { roles: ['ua'], triggers: ['call', 'hangUp'] } as const;
export const HOLDS = { roles: ['ua'], triggers: ['call', 'hold'] } as const;

/** Makes the device call a party, and gives its INVITE, which is the spec's to answer. */
export async function invited(
  dut: Dut,
  callee: SipEndpoint,
  options?: Parameters<SipEndpoint['waitRequest']>[1],
): Promise<SipMessage> {
  const [{ message }] = await Promise.all([
    callee.waitRequest('INVITE', options),
    dut.trigger('call', { uri: callee.contact }),
  ]);
  return message;
}

/** Makes the device call a party, which answers. */
export async function answered(dut: Dut, callee: SipEndpoint): Promise<Call> {
  const [{ call }] = await Promise.all([callee.receiveCall(), dut.trigger('call', { uri: callee.contact })]);
  return call;
}

/**
 * As `answered`, but lets the device finish what it does unasked in a new call, such as narrowing its codecs. Gives
 * the Call-ID and all of its requests, from the INVITE on.
 */
export async function settled(dut: Dut, callee: SipEndpoint): Promise<{ id: string; requests: SipMessage[] }> {
  const { id, invite } = await answered(dut, callee);
  await setTimeout(2 * dut.timers.t1);
  return { id, requests: [invite, ...(await unread(callee, id))] };
}

/** Takes the requests of a call that the party has answered by itself. An ACK is not answered, and is left out. */
export async function unread(party: SipEndpoint, callId: string): Promise<SipMessage[]> {
  const next = await ifAny(party, request().header('Call-ID', callId), 0);
  if (!next) return [];
  return [next, ...(await unread(party, callId))].filter(({ method }) => method !== 'ACK');
}

/** A request that comes in time, if one does. */
export async function ifAny(
  party: SipEndpoint,
  wanted: string | Template,
  time: number,
): Promise<SipMessage | undefined> {
  const result = await party.waitRequest(wanted, within(time)).allow('Timeout');
  return result.output === 'OK' ? result.message : undefined;
}

/** Makes the device hold or resume a call, and gives the re-INVITE or the UPDATE, which is the spec's to answer. */
export function changed(dut: Dut, party: SipEndpoint, trigger: 'hold' | 'resume', callId: string): Promise<SipMessage> {
  const offers = { reinvite: request('INVITE').body(/./), update: request('UPDATE').body(/./) };
  return drawn(dut, trigger, callId, party.waitMessage(offers));
}

/** Makes the device act on a call, and gives the request that this draws. */
export async function drawn(
  dut: Dut,
  trigger: 'hangUp' | 'hold' | 'resume',
  callId: string | undefined,
  wait: PromiseLike<{ readonly message: SipMessage }>,
): Promise<SipMessage> {
  const [{ message }] = await Promise.all([wait, dut.trigger(trigger, { callId: callId ?? '' })]);
  return message;
}

/** A 2xx with our answer, or with our offer if the INVITE had none. */
export function accepted(status = 200): MessageBuilder {
  return reply(status).sdp('negotiated');
}

/** How long a device has to send what it need not, such as a new INVITE after a 302, before it is taken not to. Milliseconds. */
export const RETRY_TIME = 10_000;

/** Time enough for a device to act on a message by itself, if it is going to. */
export function patience(dut: Dut): number {
  return 1000 + 2 * dut.timers.t1;
}
