import { expect, spec } from 'offhook';
import { answeringEnds } from './far-end.ts';
import { namingRefresher, secondsIn } from './intervals.ts';

const features = { b2bua: ['sessionTimers'], ua: ['sessionTimers'] } as const;

spec(
  {
    id: 'SIP-TIMER-001',
    title: 'a session interval is granted with a refresher, and never raised',
    rule: 'RFC 4028 §9; RFC 4028 §8.1',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    // After a 422 the call asks again, so what counts is its last INVITE.
    const { call, message } = await alice.makeCall(callee, { sessionExpires: 600 });
    expect(message).toHaveHeader('Session-Expires', namingRefresher('ua[cs]'));
    expect(secondsIn(message, 'Session-Expires'), 'the interval granted').toBeLessThanOrEqual(
      secondsIn(call.invite, 'Session-Expires'),
    );
  },
);

spec(
  {
    id: 'SIP-TIMER-002',
    title: "a session interval is not lowered below the caller's Min-SE",
    rule: 'RFC 4028 §9; RFC 4028 §8.1',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee, { sessionExpires: 7200, headers: { 'Min-SE': 3600 } });
    expect(message).toHaveHeader('Session-Expires');
    expect(secondsIn(message, 'Session-Expires'), 'the interval granted').toBeGreaterThanOrEqual(3600);
  },
);

spec(
  {
    id: 'SIP-TIMER-003',
    title: 'a 422 names a minimum interval of 90 s or more, which is then accepted',
    rule: 'RFC 4028 §6; RFC 4028 §9',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    const tooShort = Math.ceil(lab.dut.timers.sessionInterval / 2000);
    const { message } = await alice.makeCall(callee, { sessionExpires: tooShort, expect: [422, '2xx'] });
    if (message.status !== 422) lab.dut.skip(`The device does not refuse an interval of ${tooShort} s.`);
    const least = secondsIn(message, 'Min-SE');
    expect(least, 'the Min-SE of the 422').toBeGreaterThanOrEqual(Math.max(90, tooShort + 1));
    const { message: second } = await alice.makeCall(callee, {
      sessionExpires: least,
      headers: { 'Min-SE': least },
      expect: [422, '2xx'],
    });
    // An element further on may have a higher minimum of its own.
    if (second.status === 422) expect(secondsIn(second, 'Min-SE'), 'the Min-SE of a second 422').toBeGreaterThan(least);
  },
);

spec(
  {
    id: 'SIP-TIMER-004',
    title: "the caller's choice of refresher stands",
    rule: 'RFC 4028 §9; RFC 4028 §8.1',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    for (const refresher of ['uac', 'uas'] as const) {
      const { message } = await alice.makeCall(callee, {
        headers: { 'Session-Expires': `1800;refresher=${refresher}` },
        expect: ['2xx', 422],
      });
      if (message.status === 422) lab.dut.skip('The device wants a session interval of over 1,800 s.');
      expect(message).toHaveHeader('Session-Expires', namingRefresher(refresher));
      await alice.endCall();
    }
  },
);

spec(
  {
    id: 'SIP-TIMER-005',
    title: 'a 2xx that leaves the refreshes to the caller requires the timer extension',
    rule: 'RFC 4028 §9',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    const { message } = await alice.makeCall(callee, {
      headers: { 'Session-Expires': '1800;refresher=uac' },
      expect: ['2xx', 422],
    });
    if (message.status === 422) lab.dut.skip('The device wants a session interval of over 1,800 s.');
    expect(message).toHaveHeader('Require', /^timer$/i);
  },
);

spec(
  {
    id: 'SIP-TIMER-006',
    title: 'a caller that does not support session timers is not made the refresher',
    rule: 'RFC 4028 §9',
    features,
  },
  async (lab) => {
    const { alice, callee } = await answeringEnds(lab);
    // Such an INVITE comes from an old phone behind a proxy that asks for a timer.
    const { message } = await alice.makeCall(callee, { sessionExpires: 1800, headers: { Supported: [] } });
    expect(message).not.toHaveHeader('Session-Expires', namingRefresher('uac'));
    expect(message).not.toHaveHeader('Require', /^timer$/i);
  },
);
