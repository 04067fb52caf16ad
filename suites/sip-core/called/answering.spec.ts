import { bye, expect, spec } from 'offhook';

// These call something that answers by itself: a phone under test, or a service behind the device.
const numbers = ['answer'] as const;

spec(
  {
    id: 'SIP-UA-001',
    title: 'a call is answered with a codec from the offer, and can be ended',
    rule: 'RFC 3665 §3.1; RFC 3264 §6',
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { call, message } = await alice.makeCall(dut.number('answer'));
    expect(message).toHaveHeader('To', /;\s*tag\s*=/i);
    expect(call.codec, 'the codec').toBeDefined();
    await alice.endCall();
  },
);

spec(
  {
    id: 'SIP-UA-002',
    title: 'hold stops the media towards the caller, and resume brings it back',
    rule: 'RFC 3264 §6.1; RFC 3264 §8.4',
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.makeCall(dut.number('answer')).hold();
    expect(message).toHaveBody(/^a=(?:recvonly|inactive)/m);
    const { message: resumed } = await alice.resume();
    expect(resumed).not.toHaveBody(/^a=(?:sendonly|recvonly|inactive)/m);
  },
);

spec(
  {
    id: 'SIP-UA-003',
    title: 'a BYE for a dialog that does not exist is refused with 481',
    rule: 'RFC 3261 §15.1.2',
    level: 'SHOULD',
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer')).sendRequest(bye().header('Call-ID', 'no-such-call'));
    const { message } = await alice.waitResponse(['2xx', '3xx', '4xx', '5xx', '6xx']);
    expect(message).toHaveStatus(481);
  },
);

spec(
  {
    id: 'SIP-UA-004',
    title: 'an INVITE that requires an unknown extension is refused with 420',
    rule: 'RFC 3261 §8.2.2.3',
    numbers,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.makeCall(dut.number('answer'), {
      headers: { Require: 'no-such-extension' },
      expect: 420,
    });
    expect(message).toHaveHeader('Unsupported', 'no-such-extension');
  },
);
