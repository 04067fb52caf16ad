import { expect, test } from 'vitest';
import { readPresence } from './pidf.ts';
import { MAX_PUBLICATIONS, MAX_PUBLISHED_BYTES } from './publications.ts';
import { EventBench } from './testing/bench.ts';

const pidf = (content) =>
  `<p:presence xmlns:p='urn:ietf:params:xml:ns:pidf' xmlns:x='urn:x' entity='sip:bob@x'>${content}</p:presence>`;

function publish(bench, body, headers = {}, sender = 'bob') {
  return bench.ask(
    'PUBLISH',
    { Event: 'presence', 'Content-Type': 'application/pidf+xml', ...headers },
    { sender, body },
  );
}

test.for([
  ["another user's state", 403, pidf(''), {}, 'alice'],
  ['no body and no entity-tag', 400, ''],
  ['two entity-tags', 400, pidf(''), { 'SIP-If-Match': 'a, b' }],
  ['XML that is not well formed', 400, pidf('<a>')],
  ['a document type', 400, `<!DOCTYPE x>${pidf('')}`],
  ['another root', 400, '<presence/>'],
  ['a long body', 413, pidf(' '.repeat(MAX_PUBLISHED_BYTES))],
  ['a body that grows long', 413, pidf('<p:note/>'.repeat(200))],
  ['too short a time', 423, pidf(''), { Expires: 1 }],
])('refuses %s with %i', ([, status, ...request]) => {
  const bench = new EventBench();
  expect([publish(bench, ...request).status, bench.clock.pending]).toEqual([status, 0]);
});

test('composes all publications, tuples first, with each id once and the namespaces kept', async () => {
  const bench = new EventBench();
  publish(bench, pidf('<p:tuple id="a">old</p:tuple><p:note>1 &lt; 2</p:note><x:mood id="m"/>'));
  publish(bench, pidf('<p:tuple id="a">new</p:tuple><p:tuple id="b"/>'));
  await bench.watch('presence');
  const { text } = bench.last.request;
  expect(readPresence(text).map(({ kind, id }) => `${kind} ${id}`)).toEqual([
    'tuple a',
    'tuple b',
    'note undefined',
    'extension m',
  ]);
  expect(text).toMatch(/>new<.*1 &lt; 2.*xmlns:x="urn:x"/);
});

test('a refresh tells watchers nothing, and an expiry tells them of the registration', async () => {
  const bench = new EventBench();
  bench.bindings = ['sip:phone@127.0.0.1'];
  const tag = publish(bench, pidf('<p:note>here</p:note>'), { Expires: 2 }).header('SIP-ETag');
  await bench.watch('presence');
  publish(bench, '', { 'SIP-If-Match': tag, Expires: 10 });
  bench.clock.advance(9999);
  expect(bench.sent.length).toBe(1);
  bench.clock.advance(1);
  expect(bench.last.request.text).toMatch(/<tuple id="registration"><status><basic>open</);
});

test("limits a user's publications, and drops them when it closes", () => {
  const bench = new EventBench();
  const statuses = Array.from({ length: MAX_PUBLICATIONS + 1 }, () => publish(bench, pidf('')).status);
  expect(statuses.slice(-2)).toEqual([200, 403]);
  bench.server.close();
  expect(bench.clock.pending).toBe(0);
});
