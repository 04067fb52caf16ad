import { customRequest, expect, invite, register, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import {
  expectCallToStand,
  expectValues,
  finalResponse,
  invitation,
  isSuccess,
  provisionalsBefore,
  ringing,
} from './by-hand.ts';
import { ANSWERS, ANSWERS_ANYWHERE, PHONE, RINGS } from './needs.ts';

spec(
  {
    id: 'SIP-UA-005',
    title: 'a method that the device does not take is refused, with 405 and the methods that it does take',
    rule: 'RFC 3261 §8.2.1',
    ...PHONE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message: answer } = await alice.makeCall(dut.number('answer'));
    await alice.endCall();
    // With no Contact, a registrar would only list its bindings.
    const message = await finalResponse(alice, register(dut.number('answer')).without('Contact').without('Expires'));
    if (isSuccess(message) || answer.hasToken('Allow', 'REGISTER')) dut.skip('The device takes REGISTER.');
    // It may not know the method at all, or refuse the sender or the address first.
    if ([501, 403, 404].includes(message.status)) dut.skip(`The device refuses REGISTER with ${message.status}.`);
    expect(message, 'the response to a REGISTER').toHaveStatus(405);
    expect(message.headers('Allow'), 'the Allow of the 405').toContain('INVITE');
    expect(message.headers('Allow'), 'the Allow of the 405').not.toContain('REGISTER');
  },
);

spec(
  {
    id: 'SIP-UA-006',
    title: 'an unknown method in a call is refused with 501 or 405, and the call goes on',
    rule: 'RFC 3261 §21.5.2; RFC 3261 §8.2.1',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    const message = await finalResponse(alice, customRequest('NOSUCHMETHOD'));
    expect(message, 'the response to an unknown method').toHaveStatus([501, 405]);
    await expectCallToStand(alice, 'an unknown method');
  },
);

spec(
  {
    id: 'SIP-UA-007',
    title: 'a call is taken although its To names someone else, as after forwarding',
    rule: 'RFC 3261 §8.2.2.1',
    level: 'SHOULD',
    ...PHONE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer')).endCall();
    const headers = { To: `<${dut.uri('someone-else')}>` };
    const { message } = await alice.makeCall(dut.number('answer'), { headers, expect: FINAL });
    expect(message, 'the response to a forwarded call').toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-UA-008',
    title: 'a Request-URI of an unknown scheme is refused with 416',
    rule: 'RFC 3261 §8.2.2.1',
    level: 'SHOULD',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const number = dut.number('answer');
    const message = await invitation(alice, invite(number).sdp().uri(`nosuchscheme:${number}`));
    expect(message, 'the response to an unknown scheme').toHaveStatus(416);
  },
);

spec(
  {
    id: 'SIP-UA-009',
    title: "a Request-URI that is not the device's is refused with 404, whatever To says",
    rule: 'RFC 3261 §8.2.2.1',
    level: 'SHOULD',
    roles: ['ua'],
    numbers: ['answer', 'unassigned'],
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const request = invite(dut.number('answer')).sdp();
    expect(await invitation(alice, request), 'the response to a plain call').toHaveStatus('2xx');
    await alice.endCall();
    const message = await invitation(alice, request.uri(dut.uri(dut.number('unassigned'))));
    expect(message, 'the response to an unknown user').toHaveStatus(404);
  },
);

spec(
  {
    id: 'SIP-UA-010',
    title: 'an INVITE that arrives again by another way is refused with 482',
    rule: 'RFC 3261 §8.2.2.2',
    level: 'SHOULD',
    // After a 2xx, RFC 3261 keeps no transaction to compare the copy with.
    ...RINGS,
  },
  async ({ endpoints, dut }) => {
    const [alice, detour] = await endpoints.sip('alice', { name: 'detour', sameAccountAs: 'alice', register: false });
    const first = await ringing(alice, dut);
    const copy = ['From', 'Call-ID', 'CSeq'].reduce(
      (builder, name) => builder.header(name, first.header(name) ?? ''),
      invite(dut.number('ringing')).sdp(),
    );
    const { message } = await detour.sendRequest(copy, { authenticate: true }).waitResponse([180, 183, ...FINAL]);
    expect(message, 'the response to the second copy').toHaveStatus(482);
  },
);

spec(
  {
    id: 'SIP-UA-004',
    title: 'an INVITE that requires an unknown extension is refused with 420',
    rule: 'RFC 3261 §8.2.2.3',
    ...ANSWERS_ANYWHERE,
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

spec(
  {
    id: 'SIP-UA-011',
    title: 'Unsupported lists every required extension that is unknown, and none that was only supported',
    rule: 'RFC 3261 §8.2.2.3',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const headers = { Require: ['no-such-first', 'no-such-second'], Supported: 'no-such-third' };
    const { message } = await alice.makeCall(dut.number('answer'), { headers, expect: 420 });
    expectValues('Unsupported', message.headers('Unsupported').toSorted(), headers.Require);
  },
);

spec(
  {
    id: 'SIP-UA-012',
    title: 'a request in a call is checked for unknown extensions as a first one is',
    rule: 'RFC 3261 §12.2.2; RFC 3261 §8.2.2.3',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer'));
    const { message } = await alice.updateCall({ headers: { Require: 'no-such-extension' }, expect: FINAL });
    expect(message, 'the response to a re-INVITE that requires an unknown extension').toHaveStatus(420);
    await expectCallToStand(alice, 'the 420');
  },
);

spec(
  {
    id: 'SIP-UA-013',
    title: 'Proxy-Require is for proxies, and does not keep a phone from answering',
    rule: 'RFC 4475 §3.3.5; RFC 3261 §20.29',
    level: 'SHOULD',
    ...PHONE,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    await alice.makeCall(dut.number('answer')).endCall();
    const headers = { 'Proxy-Require': 'no-such-extension' };
    const { message } = await alice.makeCall(dut.number('answer'), { headers, expect: FINAL });
    expect(message, 'the response to an INVITE with Proxy-Require').toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-UA-014',
    title: 'no extension is applied for a caller that supports none',
    rule: 'RFC 3261 §8.2.4',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const message = await invitation(alice, invite(dut.number('answer')).sdp());
    if (message.status === 421) dut.skip('The device takes no call without an extension.');
    expect(message).toHaveStatus('2xx');
    const responses = [...(await provisionalsBefore(alice, message)), message];
    expect(
      responses.flatMap((each) => each.headers('Require')),
      'what the responses require',
    ).toEqual([]);
  },
);

spec(
  {
    id: 'SIP-UA-015',
    title: 'a body of an unknown type is refused with 415 and the types that are known',
    rule: 'RFC 3261 §8.2.3',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const body = invite(dut.number('answer')).body('application/x-no-such-type', 'not a session\r\n');
    const message = await invitation(alice, body.header('Content-Disposition', 'session;handling=required'));
    expect(message, 'the response to a body of an unknown type').toHaveStatus(415);
    expect(message, 'the 415').toHaveHeader('Accept', /^(?:application|\*)\/(?:sdp|\*)/i);
  },
);

spec(
  {
    id: 'SIP-UA-016',
    title: 'a body in an unknown encoding is refused with 415 and the encodings that are known',
    rule: 'RFC 3261 §8.2.3',
    ...ANSWERS,
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const encoded = invite(dut.number('answer')).sdp().header('Content-Encoding', 'x-no-such-encoding');
    const message = await invitation(alice, encoded);
    expect(message, 'the response to a body in an unknown encoding').toHaveStatus(415);
    expect(message, 'the 415').toHaveHeader('Accept-Encoding');
  },
);
