import { expect, type Call, type SipEndpoint } from 'offhook';
import { FINAL } from './calls.ts';

/** After this long with no final response, the caller should be hearing why. */
const PATIENCE = '5s';
/** A refusal may overtake an INVITE that the device has sent all the same. */
const STRAGGLING = '300ms';

/** An announcement may end, and its call with it, while it is listened to. */
async function whileItLasts(call: Call, check: Promise<void>): Promise<void> {
  const { state } = call;
  try {
    await check;
  } catch (error) {
    if (call.state === state) throw error;
  }
}

async function leave(party: SipEndpoint, call: Call): Promise<void> {
  if (call.state === 'connected')
    await party.endCall({ call, expect: ['2xx', 481], resolve: { Error: 'SUCCESS' } }).allow('Error');
  else if (call.state !== 'ended') await party.cancelCall({ call, expect: FINAL });
}

/**
 * Makes a call that must neither ring at any of `spared` nor let the caller hear them, and ends it. The device may
 * refuse it, answer it as voice mail does, or play an announcement as early media.
 */
export async function callInVain(
  caller: SipEndpoint,
  target: SipEndpoint | string,
  spared: readonly SipEndpoint[],
  options?: Parameters<SipEndpoint['dial']>[1],
): Promise<void> {
  const before = spared.map(({ calls }) => calls.length);
  const expectNoneCalled = (): void => {
    const called = spared.filter(({ calls }, index) => calls.length !== before[index]).map(({ name }) => name);
    expect(called, `who was rung by ${caller.name}'s call, and should not have been`).toEqual([]);
  };
  const { call } = await caller.dial(target, options);
  const { output } = await caller
    .waitAnswer({ call, expect: FINAL, timeout: PATIENCE, resolve: { Timeout: 'SUCCESS' } })
    .allow('Timeout');
  await caller.sleep(STRAGGLING);
  expectNoneCalled();
  if (output === 'Timeout' && call.state !== 'ended') {
    const told = expect(caller, 'a call with no final response needs an announcement').not.toHearSilence({ call });
    await whileItLasts(call, told);
  }
  if (call.state === 'connected' && spared.length > 0)
    await whileItLasts(call, expect(caller).not.toHear(spared, { call, timeout: 0 }));
  await leave(caller, call);
  expectNoneCalled();
}
