import type { Dut, SipEndpoint } from 'offhook';
import { blindTransfer } from './transfers.ts';

/** Parks the parker's call in the place that is named for the parker. A call to `dut.number('retrieve', parker)` gets it. */
export function park(dut: Dut, parker: SipEndpoint, parked: SipEndpoint): Promise<void> {
  return blindTransfer(parker, parked, dut.number('park', parker));
}

/** The picker takes the call that rings at the callee. The caller is answered, and the callee stops ringing. */
export async function pickUp(dut: Dut, picker: SipEndpoint, caller: SipEndpoint, callee: SipEndpoint): Promise<void> {
  await Promise.all([picker.makeCall(dut.number('pickup', callee)), caller.waitAnswer(), callee.waitCancel()]);
}
