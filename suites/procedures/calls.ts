import type { Call, SipEndpoint } from 'offhook';

/** Every status that refuses a request. */
export const REFUSAL = ['3xx', '4xx', '5xx', '6xx'] as const;
/** Every final status, for a step whose response is judged afterwards. */
export const FINAL = ['2xx', ...REFUSAL] as const;

/** One call, as each of its two parties sees it. */
export interface Connected {
  readonly outgoing: Call;
  readonly incoming: Call;
}

/** Sets up a call. `options` are the caller's. */
export async function connect(
  caller: SipEndpoint,
  callee: SipEndpoint,
  options?: Parameters<SipEndpoint['makeCall']>[1],
): Promise<Connected> {
  const [made, taken] = await Promise.all([caller.makeCall(callee, options), callee.receiveCall()]);
  return { outgoing: made.call, incoming: taken.call };
}

/** Holds the party's call, and sets up another to `callee`. */
export async function consult(holder: SipEndpoint, callee: SipEndpoint): Promise<Connected> {
  await holder.hold();
  return connect(holder, callee);
}

/** Runs `act` on a call that reaches the party before `until` settles, if one does. Tells whether one did. */
export async function ifCalled(
  party: SipEndpoint,
  until: PromiseLike<unknown>,
  act: (call: Call) => PromiseLike<unknown>,
): Promise<boolean> {
  const waited = await party
    .waitCall({ unless: until, timeout: '1h', resolve: { Timeout: 'SUCCESS' } })
    .allow('Timeout');
  if (waited.output === 'OK') await act(waited.call);
  return waited.output === 'OK';
}
