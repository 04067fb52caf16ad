import { expect, request, spec, textMessage } from 'offhook';
import { connect, FINAL } from 'offhook/procedures';

const features = ['messaging'] as const;

spec(
  {
    id: 'SIP-MSG-001',
    title: 'a MESSAGE is delivered with its text, its type and its sender',
    rule: 'RFC 3428 §7; RFC 3428 §6',
    roles: ['b2bua', 'proxy'],
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message }] = await Promise.all([alice.sendMessage(bob, 'Lunch at the café?'), bob.receiveMessage()]);
    expect(message.text.trim(), 'the text').toBe('Lunch at the café?');
    expect(message.contentType, 'the type of the text').toBe('text/plain');
    expect(decodeURIComponent(message.from?.uri ?? ''), 'the sender').toContain(alice.user);
  },
);

spec(
  {
    id: 'SIP-MSG-002',
    title: 'a MESSAGE that its recipient refuses is not reported as delivered',
    rule: 'RFC 3428 §7; RFC 3428 §4',
    level: 'SHOULD',
    roles: ['b2bua', 'proxy'],
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.sendMessage(bob, 'Welcome'), bob.receiveMessage()]);
    const [{ message }] = await Promise.all([
      alice.sendMessage(bob, 'Unwelcome', { expect: FINAL }),
      bob.waitRequest(request('MESSAGE').body(/Unwelcome/)).sendResponse(403),
    ]);
    // A device that stores and forwards says 202, which promises nothing.
    expect(message, 'the response to a refused MESSAGE').toHaveStatus([202, '4xx', '5xx', '6xx']);
  },
);

spec(
  {
    id: 'SIP-MSG-003',
    title: 'a MESSAGE for an unknown user is not reported as delivered',
    rule: 'RFC 3428 §7; RFC 3428 §4',
    level: 'SHOULD',
    roles: ['b2bua', 'proxy'],
    features,
    numbers: ['unassigned'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.sendMessage(bob, 'For someone'), bob.receiveMessage()]);
    const { message } = await alice.sendMessage(dut.number('unassigned'), 'For no one', { expect: FINAL });
    expect(message, 'the response to a MESSAGE for no one').toHaveStatus([202, '4xx', '5xx', '6xx']);
  },
);

spec(
  {
    id: 'SIP-MSG-004',
    title: 'a MESSAGE inside a call reaches the other party, and the call goes on',
    rule: 'RFC 3428 §4; RFC 3428 §6',
    roles: ['proxy', 'b2bua'],
    features: { b2bua: features },
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await connect(alice, bob);
    const { message } = await alice
      .sendRequest(textMessage(undefined, 'Said aside'), { authenticate: true })
      .waitResponse(FINAL);
    if (dut.role === 'b2bua' && message.status >= 400) dut.skip(`The device refuses it with ${message.status}.`);
    expect(message).toHaveStatus('2xx');
    await bob.receiveMessage({ match: request('MESSAGE').body(/Said aside/) });
    await expect(alice).toHaveTwoWayAudioWith(bob);
  },
);

spec(
  {
    id: 'SIP-MSG-005',
    title: 'plain text is accepted by a 2xx that has no body and no Contact',
    rule: 'RFC 3428 §7',
    roles: ['ua', 'b2bua'],
    features,
    numbers: { ua: ['answer'] },
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true });
    const { message } = await alice.sendMessage(dut.role === 'ua' ? dut.number('answer') : bob, 'Hello');
    expect(message).not.toHaveHeader('Contact');
    expect(message).not.toHaveBody();
  },
);

spec(
  {
    id: 'SIP-MSG-006',
    title: 'a MESSAGE that the device sends has no Contact, since it makes no dialog',
    rule: 'RFC 3428 §4',
    roles: ['b2bua'],
    features,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [, { message }] = await Promise.all([alice.sendMessage(bob, 'Hello'), bob.receiveMessage()]);
    expect(message).not.toHaveHeader('Contact');
  },
);

spec(
  {
    id: 'SIP-MSG-007',
    title: 'a MESSAGE of an unknown type is refused with 415 and the types that would do',
    rule: 'RFC 3261 §8.2.3; RFC 3428 §7',
    roles: ['ua'],
    features,
    numbers: ['answer'],
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.sendMessage(dut.number('answer'), 'Hello');
    const type = 'application/x-offhook';
    const { message } = await alice.sendMessage(dut.number('answer'), 'Hello', { type, expect: 415 });
    expect(message).toHaveHeader('Accept');
  },
);
