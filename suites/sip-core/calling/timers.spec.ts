import { expect, spec } from 'offhook';
import { expectDoubling, isRepeated, repeatIntervals, requireUdp } from '../proxy/transactions.ts';
import { answered, CALLS, drawn, HANGS_UP, invited } from './caller.ts';

spec(
  {
    id: 'SIP-UAC-038',
    title: 'an unanswered INVITE is repeated at intervals that start at T1 and double',
    rule: 'RFC 3261 §17.1.1.2',
    ...CALLS,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const [bob] = await endpoints.sip('bob');
    const invite = await invited(dut, bob, { trying: false });
    expectDoubling(dut, await repeatIntervals(dut, bob, invite, 4));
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
    const comesAgain = (due: number): Promise<boolean> => isRepeated(bob, invite, due + 1000);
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
    await bob.waitRetransmission(bye).waitRetransmission(bye).sendResponse(200);
  },
);
