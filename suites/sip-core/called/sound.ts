import { expect, type Dut, type SipEndpoint } from 'offhook';

/** Whether the device makes a sound in the party's call. A silent one is legal. */
export async function hearsDevice(party: SipEndpoint): Promise<boolean> {
  try {
    await expect(party).not.toHearSilence();
    return true;
  } catch {
    return false;
  }
}

/** Skips the spec unless the device makes a sound in the party's call. */
export async function requireSound(party: SipEndpoint, dut: Dut): Promise<void> {
  if (!(await hearsDevice(party))) dut.skip('The device makes no sound in a plain call.');
}

/** The same in a call of its own, so that silence in the next one means something. */
export async function trySound(party: SipEndpoint, dut: Dut): Promise<void> {
  await party.makeCall(dut.number('answer'));
  await requireSound(party, dut);
  await party.endCall();
}
