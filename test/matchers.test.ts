import { HttpMessage } from '#http';
import { SipMessage } from '#sip';
import { expect, request, response } from 'offhook';
import { describe } from 'vitest';
import { Masker } from '../packages/http/message/mask.ts';
import { test } from './support/rig.ts';

const head =
  'SIP/2.0 200 OK\r\nv: SIP/2.0/UDP a.test;branch=z9hG4bK1\r\nFrom: <sip:a@x>;tag=1\r\nt: <sip:a@x>;tag=2\r\ni: c\r\nCSeq: 1 REGISTER\r\n';
const ok = SipMessage.parse(
  Buffer.from(
    `${head}Contact: <sip:a@H.test>;expires=5, <sip:b@h.test>\r\nContent-Type: text/plain\r\nContent-Length: 2\r\n\r\nhi`,
  ),
);
const broken = SipMessage.parse(Buffer.from(`${head}Expires: soon\r\n\r\n`));

describe.for([
  [
    'toHaveHeader',
    ['To', /;tag=/],
    ['To', /;tag=9/],
    'expected 200 OK (REGISTER) to have To matching /;tag=9/, but To is "<sip:a@x>;tag=2"',
  ],
  ['toHaveHeader', ['Call-ID'], ['Date'], 'to have Date, but Date is missing'],
  ['toHaveStatus', [['1xx', 200]], ['4xx'], 'to have the status 4xx'],
  ['toHaveBody', ['hi'], [/^ho/], 'a body is "hi", not matching /^ho/'],
  ['toHaveContact', ['sip:a@h.test'], [{ contact: 'sip:c@h.test' }], 'but it lists sip:a@H.test, sip:b@h.test'],
  [
    'toMatchMessage',
    [response(200).to('REGISTER').param('Contact', 'expires', 5)],
    [response(200).without('Contact')],
    'Contact is there',
  ],
  ['toMatchMessage', [response()], [request('REGISTER')], 'its first line differs'],
])('%s', ([matcher, right, wrong, explanation]) => {
  test('passes on the right message and fails on the wrong one, and the other way round under not', () => {
    expect(ok)[matcher](...right);
    expect(ok).not[matcher](...wrong);
    expect(() => expect(ok)[matcher](...wrong)).toThrow(explanation);
    expect(() => expect(ok).not[matcher](...right)).toThrow('not to');
  });

  test('cannot pass on what is no message, even under not', () => {
    expect(() => expect(undefined).not[matcher](...wrong)).toThrow('not undefined');
    expect(() => expect({ output: 'OK', message: ok }).not[matcher](...wrong)).toThrow('Take its message');
  });
});

test('a failed matcher shows no secret of an HTTP message', () => {
  const parts = {
    method: 'GET',
    target: '/',
    status: 200,
    fields: [['Set-Cookie', 'id=hunter2']],
    body: Buffer.from('{"password":"hunter2"}'),
  };
  const message = new HttpMessage(parts, new Masker([]));
  expect(() => expect(message).toHaveHeader('Set-Cookie', /^other/)).toThrow('Set-Cookie is "id=***"');
  expect(() => expect(message).not.toHaveBody()).toThrow('it has "{"password":"***"}"');
});

test('an async condition is refused, since its promise would pass for true', () => {
  expect(() => expect(ok).toHaveHeader('To', async () => false)).toThrow('is async');
});

test('toBeWellFormed names the problem and its rule', () => {
  expect(ok).toBeWellFormed();
  expect(() => expect(broken).toBeWellFormed()).toThrow(/Expires .*RFC 3261/);
});

test('toMatchJsonSchema names the field', () => {
  const schema = { type: 'object', properties: { id: { type: 'number' } } };
  expect({ id: 1 }).toMatchJsonSchema(schema);
  expect(() => expect({ id: 'x' }).toMatchJsonSchema(schema)).toThrow(/id.*must be number/);
});

test('party matchers follow a call, and each fails when it should', async ({ rig }) => {
  const [alice, bob, carol] = await rig.proxied('alice', 'bob', 'carol');
  expect(() => expect(bob).toBeInCall()).toThrow('expected bob to be in a call, but it has had no call');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  expect(bob).toBeInCall(alice);
  expect(() => expect(bob).toBeInCall(carol)).toThrow(`its call is connected with ${alice.uri}`);
  expect(() => expect(bob).toBeIdle()).toThrow('to be idle');
  await alice.hold();
  expect(bob).toBeOnHold();
  expect(() => expect(alice).toBeOnHold()).toThrow('its call is holding');
  await alice.endCall().unregister();
  await expect.poll(() => bob).toBeIdle();
  expect(bob).toBeRegistered();
  expect(() => expect(alice).toBeRegistered()).toThrow('expected alice to be registered');
  const chain = bob.sleep(0);
  expect(() => expect(chain).not.toBeInCall()).toThrow('Await it first');
  await chain;
});
