import { expect, test } from 'vitest';
import { MAX_PENDING_MESSAGES } from './message-relay.ts';
import { EventBench } from './testing/bench.ts';

function withPhones(count) {
  return Object.assign(new EventBench(), { bindings: Array.from({ length: count }, (_, n) => `sip:${n}@127.0.0.1`) });
}

const send = (bench, headers) => bench.ask('MESSAGE', { 'Content-Type': 'text/plain', ...headers }, { body: 'hi' });

test.for([
  [[200, 200], 200],
  [[486, 200], 200],
  [[486, 603], 603],
  [[415], 415],
  [[401], 480],
  [[302], 480],
  [[408], 480],
])('when the phones answer %j, the sender gets one %i', async ([answers, status]) => {
  const bench = withPhones(answers.length);
  send(bench);
  for (const [index, answer] of answers.entries()) await bench.sent[index].reply(answer);
  expect(bench.answers.map((answer) => answer.status)).toEqual([status]);
});

test('does not wait for a silent phone once another has taken the message', async () => {
  const bench = withPhones(2);
  send(bench);
  await bench.last.reply(200);
  expect(bench.answers.map(({ status }) => status)).toEqual([200]);
});

test.for([
  ['sip:alice@elsewhere.test', 'sip:alice@pbx.test'],
  ['sip:anonymous@anonymous.invalid', 'sip:anonymous@anonymous.invalid'],
])('names a sender that gave %s as %s', ([given, shown]) => {
  const bench = withPhones(1);
  send(bench, { From: `<${given}>;tag=1` });
  expect(bench.last.request.from.uri).toBe(shown);
});

test('refuses when no phone is registered, no hop is left, or too many messages wait', () => {
  const bench = withPhones(1);
  expect([send(withPhones(0)).status, send(bench, { 'Max-Forwards': 0 }).status]).toEqual([480, 483]);
  for (let count = 0; count < MAX_PENDING_MESSAGES; count += 1) send(bench);
  expect([bench.sent.length, send(bench).status]).toEqual([MAX_PENDING_MESSAGES, 503]);
});
