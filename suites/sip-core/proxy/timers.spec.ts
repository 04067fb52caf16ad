import { expect, response, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { offerCall, within } from './relaying.ts';
import { firstByeRepeat, requireStateful, requireUdp, SLACK, unansweredBye } from './transactions.ts';

const roles = ['proxy', 'b2bua'] as const;

spec(
  {
    id: 'SIP-TXN-011',
    title: 'a call to a callee that never responds ends in a final response',
    rule: 'RFC 3261 §17.1.1.2; RFC 3261 §16.7; RFC 3665 §3.10',
    roles,
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await requireStateful(dut, alice, bob);
    await offerCall(alice, bob, undefined, { trying: false });
    const { message } = await alice.waitResponse(response(FINAL).to('INVITE'), {
      timeout: 64 * dut.timers.t1 + SLACK,
    });
    // Another status can be right: the device may have tried another target, such as a mailbox. RFC 3665 has 480.
    if (dut.role === 'proxy' && message.status >= 300 && ![408, 480].includes(message.status))
      dut.warn(`a silent callee is reported as ${message.status}, not 408 (RFC 3261 §16.7)`);
  },
);

spec(
  {
    id: 'SIP-TXN-016',
    title: 'the interval between repeats of a BYE grows no further than T2',
    rule: 'RFC 3261 §17.1.2.2',
    roles,
  },
  async ({ endpoints, dut }) => {
    requireUdp(dut);
    const { t1, t2 } = dut.timers;
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const bye = await unansweredBye(dut, alice, bob);
    await firstByeRepeat(dut, alice, bob, bye);
    // Up to the repeat that would take 2·T2 or more if the doubling went on.
    for (let doubled = 2 * t1; doubled < 4 * t2; doubled *= 2) {
      const repeat = await bob.waitRetransmission(bye, within(2 * t2 + SLACK)).allow('Timeout');
      if (repeat.output !== 'OK') {
        const { message } = await alice.waitResponse(FINAL, within(0)).allow('Timeout');
        if (message?.status === 408) dut.skip('The device gives a BYE up before its interval can pass T2.');
        return expect.unreachable('the repeats of the BYE stopped, though nothing answered it');
      }
      const label = `the ms between two repeats, where timers.t2 is ${t2}`;
      expect(Math.round(repeat.interval), label).toBeLessThan(1.75 * t2);
    }
    await Promise.all([bob.sendResponse(200), alice.waitResponse(FINAL)]);
  },
);
