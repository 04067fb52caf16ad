import { ack, expect, invite, spec } from 'offhook';
import { finalResponse, LATENESS, NO_NEWS } from './by-hand.ts';
import { ANSWERS } from './needs.ts';
import { expectBackoff, UNHURRIED } from './repeats.ts';

spec(
  {
    id: 'SIP-UA-055',
    title: 'a call whose 2xx is never acknowledged is ended with BYE',
    rule: 'RFC 3261 §13.3.1.4',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    expect(await finalResponse(alice, invite(dut.number('answer')).sdp())).toHaveStatus('2xx');
    // The device may notice only when its next repeat is due.
    const timeout = 64 * dut.timers.t1 + dut.timers.t2 + LATENESS;
    const { output } = await alice.waitRequest('BYE', { timeout, ...NO_NEWS }).allow('Timeout');
    expect(output === 'OK', `whether a BYE came within ${timeout} ms`).toBe(true);
    await alice.sendResponse(200);
  },
);

spec(
  {
    id: 'SIP-UA-056',
    title: 'the repeats of a 2xx begin at T1, and their interval doubles up to T2',
    rule: 'RFC 3261 §13.3.1.4',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await finalResponse(alice, invite(dut.number('answer')).sdp(), UNHURRIED);
    expect(message).toHaveStatus('2xx');
    // With the usual timers, the fifth is the first that T2 brings forward.
    await expectBackoff(alice, dut, message, 5);
    await alice.sendRequest(ack());
  },
);
