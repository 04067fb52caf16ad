import type { Dut, SipEndpoint } from 'offhook';
import { blindTransfer } from './transfers.ts';

/** A PBX may report a transfer as done before the call has reached its place. */
const SETTLING = '1s';

/** Parks the parker's call in the place that is named for the parker. A call to `dut.number('retrieve', parker)` gets it. */
export async function park(dut: Dut, parker: SipEndpoint, parked: SipEndpoint): Promise<void> {
  await blindTransfer(parker, parked, dut.number('park', parker));
  await parked.sleep(SETTLING);
}

/** The picker takes the call that rings at the callee. The caller is answered, and the callee stops ringing. */
export async function pickUp(dut: Dut, picker: SipEndpoint, caller: SipEndpoint, callee: SipEndpoint): Promise<void> {
  await Promise.all([picker.makeCall(dut.number('pickup', callee)), caller.waitAnswer(), callee.waitCancel()]);
}
