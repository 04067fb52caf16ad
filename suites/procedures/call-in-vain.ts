import { expect, type Call, type SipEndpoint, type SipMessage } from 'offhook';
import { FINAL } from './calls.ts';

/** A party that is rung in error is rung at once, and the failure need not wait for the caller's timeout. */
const FIRST_LOOK = '3s';
/** A refusal may overtake an INVITE that the device has sent all the same. */
const STRAGGLING = '300ms';
const WAITING = { expect: FINAL, resolve: { Timeout: 'SUCCESS' } } as const;

function isTalking({ calls }: SipEndpoint): boolean {
  return calls.some(({ state }) => state === 'connected');
}

async function leave(party: SipEndpoint, call: Call): Promise<void> {
  if (call.state === 'connected')
    await party.endCall({ call, expect: ['2xx', 481], resolve: { Error: 'SUCCESS' } }).allow('Error');
  else if (call.state !== 'ended') await party.cancelCall({ call, expect: FINAL });
}

/**
 * Makes a call that must neither ring at any of `spared` nor be joined to them, and ends it. The device may refuse it,
 * answer it as voice mail does, or leave it with an announcement or ringback. Gives the final response, if one came.
 */
export async function callInVain(
  caller: SipEndpoint,
  target: SipEndpoint | string,
  spared: readonly SipEndpoint[],
  options?: Parameters<SipEndpoint['dial']>[1],
): Promise<SipMessage | undefined> {
  const before = spared.map(({ calls }) => calls.length);
  const expectNoneCalled = (): void => {
    const called = spared.filter(({ calls }, index) => calls.length !== before[index]).map(({ name }) => name);
    expect(called, `who was rung by ${caller.name}'s call, and should not have been`).toEqual([]);
  };
  const { call } = await caller.dial(target, options);
  let waited = await caller.waitAnswer({ call, ...WAITING, timeout: FIRST_LOOK }).allow('Timeout');
  if (waited.output === 'Timeout') {
    expectNoneCalled();
    waited = await caller.waitAnswer({ call, ...WAITING }).allow('Timeout');
  }
  await caller.sleep(STRAGGLING);
  expectNoneCalled();
  // It is they who listen, since an announcement may hang up on the caller at any moment.
  if (call.state === 'connected')
    await Promise.all(
      spared.filter(isTalking).map((party) => expect(party).not.toHear(caller, { timeout: 0, for: '2s' })),
    );
  await leave(caller, call);
  expectNoneCalled();
  return waited.output === 'OK' ? waited.message : undefined;
}
