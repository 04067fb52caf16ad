import { expect, test } from 'vitest';
import { MAX_SUBSCRIPTIONS } from './notifier.ts';
import { EventBench } from './testing/bench.ts';

const Event = 'dialog';
const call = (id, state) => ({
  id,
  state,
  direction: 'recipient',
  callId: `c-${id}`,
  remote: 'sip:a@x',
  remoteTarget: 'sip:pbx.test',
});
const statesIn = ({ request }) => [...request.text.matchAll(/<state>(\w+)/g)].map(([, state]) => state);

function change(bench, ...calls) {
  bench.calls = calls;
  bench.server.changed('bob');
}

test.for([
  [404, { Event }, { user: 'nobody' }],
  [489, { Event: 'Dialog' }],
  [406, { Event, Accept: 'text/plain' }],
  [423, { Event, Expires: 1 }],
  [400, { Event, Contact: undefined }],
  [403, { Event: 'message-summary' }],
])('refuses with %i: %o', ([status, headers, options]) => {
  const bench = new EventBench();
  expect([bench.ask('SUBSCRIBE', headers, options).status, bench.sent]).toEqual([status, []]);
});

test('notifies along the route set, with the id of the event, for an hour at most', async () => {
  const bench = new EventBench();
  const routes = ['<sip:one;lr>', '<sip:two;lr>'];
  const answer = await bench.watch('dialog ;id=7;x', {
    'Record-Route': routes,
    Expires: 9999,
    Accept: 'Application/*',
  });
  const { request } = bench.last;
  expect([answer.header('Expires'), answer.headers('Record-Route'), bench.last.routes]).toEqual([
    '3600',
    routes,
    routes,
  ]);
  expect([request.header('Event'), request.from.tag, request.to.tag]).toEqual(['dialog;id=7', answer.tag, 'theirs']);
});

test('a refresh moves the target, unless it is out of order or for another event', async () => {
  const bench = new EventBench();
  const within = await bench.watch(Event, { CSeq: '5 SUBSCRIBE' });
  const refresh = (headers) => bench.ask('SUBSCRIBE', { Event, CSeq: '6 SUBSCRIBE', ...headers }, { within }).status;
  expect([refresh({ CSeq: '4 SUBSCRIBE' }), refresh({ Event: 'presence' }), bench.sent.length]).toEqual([500, 403, 1]);
  expect([refresh({ Contact: '<sip:moved@127.0.0.1>' }), bench.last.request.uri]).toEqual([200, 'sip:moved@127.0.0.1']);
});

test('has one NOTIFY under way at a time, and tells changes once a second at most', async () => {
  const bench = new EventBench();
  bench.ask('SUBSCRIBE', { Event });
  change(bench, call('1', 'trying'));
  expect(bench.sent.length).toBe(1);
  await bench.last.reply(200);
  await bench.last.reply(200);
  change(bench, call('1', 'early'));
  change(bench, call('1', 'confirmed'));
  bench.clock.advance(999);
  expect(bench.sent.length).toBe(2);
  bench.clock.advance(1);
  await bench.last.reply(200);
  bench.clock.advance(1000);
  bench.server.changed('bob');
  change(bench);
  expect(bench.sent.map(statesIn)).toEqual([[], ['trying'], ['confirmed'], ['terminated']]);
});

test('an expiry waits for the NOTIFY under way, and leaves nothing behind', async () => {
  const bench = new EventBench();
  const within = bench.ask('SUBSCRIBE', { Event, Expires: 2 });
  bench.clock.advance(2000);
  expect(bench.ask('SUBSCRIBE', { Event }, { within }).status).toBe(481);
  await bench.last.reply(200);
  expect(bench.last.request.header('Subscription-State')).toBe('terminated;reason=timeout');
  expect([bench.server.knows(bench.answers.at(-1).request), bench.clock.pending]).toEqual([false, 0]);
});

test.for([
  [408, 481],
  [489, 481],
  [500, 200],
])('after %i to a NOTIFY, a refresh gets %i', async ([answer, status]) => {
  const bench = new EventBench();
  const within = bench.ask('SUBSCRIBE', { Event });
  await bench.last.reply(answer);
  expect(bench.ask('SUBSCRIBE', { Event }, { within }).status).toBe(status);
});

test('limits the subscriptions to one user, and ends all when it closes', () => {
  const bench = new EventBench();
  const statuses = Array.from({ length: MAX_SUBSCRIPTIONS + 1 }, () => bench.ask('SUBSCRIBE', { Event }).status);
  expect(statuses.slice(-2)).toEqual([200, 403]);
  bench.server.close();
  expect(bench.clock.pending).toBe(0);
});

test('tells only of the dialog that Event names, and escapes what a peer chose', async () => {
  const bench = new EventBench();
  bench.calls = [call('1', 'early'), { ...call('2', 'confirmed'), remote: 'sip:<"&\0@x' }];
  await bench.watch('dialog;call-id="c-2"');
  expect(statesIn(bench.last)).toEqual(['confirmed']);
  expect(bench.last.request.text).toContain('<identity>sip:&#60;&#34;&#38;\uFFFD@x</identity>');
});

test('sums up the mailbox for its owner', async () => {
  const bench = new EventBench();
  bench.messages = 2;
  await bench.watch('message-summary', {}, { sender: 'bob' });
  expect(bench.last.request.text).toBe(
    'Messages-Waiting: yes\r\nMessage-Account: sip:bob@pbx.test\r\nVoice-Message: 2/0\r\n',
  );
});
