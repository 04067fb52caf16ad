import { expect, spec } from 'offhook';
import { answered, CALLS, drawn, HANGS_UP, invited, patience, requireUdp, within } from './caller.ts';

spec(
  {
    id: 'SIP-UAC-038',
    title: 'an unanswered INVITE is repeated at intervals that start at T1 and double',
    rule: 'RFC 3261 §17.1.1.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const { t1 } = dut.timers;
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob, { trying: false });
    let elapsed = 0;
    for (const due of [t1, 2 * t1, 4 * t1, 8 * t1]) {
      elapsed += (await bob.waitRetransmission(invite, { timeout: 2 * due + patience(dut) })).interval;
    }
    // The sum is 15 T1, and a delay to one copy does not change it. Intervals that grow by T1 give 10.
    expect(elapsed, 'the milliseconds until the fourth repeat').toBeGreaterThan(11 * t1);
    expect(elapsed, 'the milliseconds until the fourth repeat').toBeLessThan(20 * t1 + 1000);
  },
);

spec(
  {
    id: 'SIP-UAC-039',
    title: 'a provisional response stops the repeats of an INVITE',
    rule: 'RFC 3261 §17.1.1.2',
    level: 'SHOULD',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const { t1 } = dut.timers;
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob, { trying: false });
    await bob.waitRetransmission(invite).sendResponse(100);
    // One more may have crossed the 100. A device that goes on sends two.
    const comesAgain = async (due: number): Promise<boolean> =>
      (await bob.waitRetransmission(invite, within(due + 1000)).allow('Timeout')).output === 'OK';
    const goesOn = (await comesAgain(2 * t1)) && (await comesAgain(4 * t1));
    expect(goesOn, 'whether the INVITE went on being repeated after the 100').toBe(false);
  },
);

spec(
  {
    id: 'SIP-UAC-040',
    title: 'an unanswered BYE is repeated',
    rule: 'RFC 3261 §17.1.2.2',
    ...HANGS_UP,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [bob] = await endpoints.sip('bob');
    const { id } = await answered(dut, bob);
    const bye = await drawn(dut, 'hangUp', id, bob.waitRequest('BYE'));
    const timeout = 4 * dut.timers.t1 + patience(dut);
    await bob.waitRetransmission(bye, { timeout }).waitRetransmission(bye, { timeout }).sendResponse(200);
  },
);
