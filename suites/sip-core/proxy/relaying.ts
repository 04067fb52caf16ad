import { expect, invite } from 'offhook';
import type { Dut, Endpoints, MessageBuilder, SipEndpoint, SipMessage } from 'offhook';
import { FINAL } from 'offhook/procedures';

/** One message, on each side of the device. */
export interface Relayed {
  readonly sent: SipMessage;
  readonly arrived: SipMessage;
}

export const AUTHENTICATE = { authenticate: true } as const;

/** Options for a wait whose Timeout is judged afterwards. */
export function within(timeout: number): { timeout: number; resolve: { Timeout: 'SUCCESS' } } {
  return { timeout, resolve: { Timeout: 'SUCCESS' } };
}

/** Sends an INVITE by hand, and leaves it unanswered at the callee. `sent` is the attempt that got through. */
export async function offerCall(
  caller: SipEndpoint,
  callee: SipEndpoint,
  builder: MessageBuilder = invite(callee).sdp('offer'),
  options?: Parameters<SipEndpoint['waitRequest']>[1],
): Promise<Relayed> {
  const [{ message: arrived }, { message: first }] = await Promise.all([
    callee.waitRequest('INVITE', options),
    caller.sendRequest(builder, AUTHENTICATE),
  ]);
  return { sent: caller.calls.at(-1)?.invite ?? first, arrived };
}

/** As `offerCall`, and the callee refuses. */
export async function relayInvite(...args: Parameters<typeof offerCall>): Promise<Relayed> {
  const [caller, callee] = args;
  const relayed = await offerCall(...args);
  await Promise.all([callee.sendResponse(486), caller.waitResponse(FINAL)]);
  return relayed;
}

/** Has the callee give this response to a new INVITE, and returns the final response that the caller gets. */
export async function relayResponse(
  caller: SipEndpoint,
  callee: SipEndpoint,
  builder: MessageBuilder,
): Promise<Relayed> {
  await offerCall(caller, callee);
  const { message: sent } = await callee.sendResponse(builder);
  const { message: arrived } = await caller.waitResponse(FINAL);
  return { sent, arrived };
}

/** A caller, and two devices of one user. */
export async function forkParties(endpoints: Endpoints): Promise<[SipEndpoint, SipEndpoint, SipEndpoint]> {
  return await endpoints.sip('alice', 'desk', { name: 'mobile', sameAccountAs: 'desk' });
}

/** Skips the spec if the requests of this call do not pass the device. */
export function requireInPath(dut: Dut, inviteAtCallee: SipMessage): void {
  if (dut.role === 'proxy' && inviteAtCallee.header('Record-Route') === undefined)
    dut.skip('The proxy does not record-route, so it sees no request inside a call.');
}

/** Skips the spec if a call that had to fail was answered. A device may try another target (RFC 3261 §16.5). */
export function requireNoMailbox(dut: Dut, { status }: SipMessage): void {
  if (status < 300) dut.skip('The device answers a call that fails. Give it accounts that have no voice mail.');
}

/** Fails unless the messages have the same values in these headers. */
export function expectSameHeaders(actual: SipMessage, expected: SipMessage, ...names: string[]): void {
  for (const name of names)
    expect(actual.headers(name), `${name} in the ${actual.summary}`).toEqual(expected.headers(name));
}

/** What tells a request's call and its place in it, however the headers are spelt. */
export function identityOf({ callId, from, to, cseq }: SipMessage): Record<string, unknown> {
  return {
    'Call-ID': callId,
    'From URI': from?.uri,
    'From tag': from?.tag,
    'To URI': to?.uri,
    'To tag': to?.tag,
    'CSeq number': cseq?.number,
  };
}

/** Compares field by field, so that a failure names the one that differs. */
export function expectIdentity(message: SipMessage, expected: Record<string, unknown>): void {
  const actual = identityOf(message);
  for (const [field, value] of Object.entries(expected))
    expect(actual[field], `the ${field} of the ${message.summary}`).toBe(value);
}

/** The branch of each Via, from the top. */
export function branchesOf(message: SipMessage): (string | undefined)[] {
  return message.headers('Via').map((via) => /;\s*branch\s*=\s*([^;\s]+)/i.exec(via)?.[1]);
}

/** A URI with this user part that leads to the party, which so stands in for a proxy on the way. */
export function hopAt(party: SipEndpoint, user: string): string {
  return party.contact.replace(/:[^@]*@/, `:${user}@`);
}

/** The user parts of the Route or Record-Route values, in order. A value without one gives ''. */
export function hopsIn(message: SipMessage, name: 'Route' | 'Record-Route'): string[] {
  return message.headers(name).map((value) => /<sips?:([^@>]*)@/.exec(value)?.[1] ?? '');
}

/** Answers as two more proxies would, `first` and `second`, with the callee at `far` behind them. */
export async function answerBehindProxies(party: SipEndpoint, offer: SipMessage, far: SipEndpoint): Promise<void> {
  const routes = [`<${hopAt(party, 'second')};lr>`, `<${hopAt(party, 'first')};lr>`, ...offer.headers('Record-Route')];
  await party.answerCall({ headers: { 'Record-Route': routes, Contact: `<${hopAt(far, 'far')}>` } });
}

/** Fails unless the request has come to the first of those two proxies, on its way to `far`. */
export function expectRoutedFar(message: SipMessage): void {
  expect(hopsIn(message, 'Route'), `the hops in the Route of the ${message.method}`).toEqual(['first', 'second']);
  expectTarget(message, 'far');
}

/** Judges the Request-URI by its user part, since a device that deals with NAT rewrites a Contact's address. */
export function expectTarget({ method, uri }: SipMessage, user: string): void {
  expect(uri, `the Request-URI of the ${method}`).toMatch(new RegExp(`^sips?:${user}@`, 'i'));
}

/** A URI less its parameters, which a device may add to. */
export function addressIn(uri: string): string {
  return uri.replace(/;[^@]*$/, '');
}
