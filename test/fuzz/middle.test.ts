// The oracles for a device that stands between the caller and the callee, on embedded devices that are made faulty.
import { DEVICES } from '#reference';
import { SipMessage } from '#sip';
import { describe, expect } from 'vitest';
import { test } from './harness.ts';

const start = (name) => DEVICES[name]({ host: '127.0.0.1' });
const settings = { probeTimeout: '1500ms' };

/** `alter` gives what to send in place of a message, or nothing. */
function tamper({ stack: { sockets } }, alter) {
  const datagramsTo = sockets.datagramsTo.bind(sockets);
  sockets.datagramsTo = (remote) => {
    const flow = datagramsTo(remote);
    if (Object.hasOwn(flow, 'send')) return flow;
    const send = flow.send.bind(flow);
    return Object.assign(flow, {
      async send(bytes) {
        const text = alter(Buffer.from(bytes).toString('latin1'));
        if (text) await send(Buffer.from(text, 'latin1'));
      },
    });
  };
}

describe.concurrent('a device in the middle', () => {
  test.for([
    ['Max-Forwards.value numeric', [/Max-Forwards: 0/, 'Max-Forwards: 5'], 'has no hops left'],
    ['Proxy-Require.value wrong', [/Proxy-Require/, 'X-Require'], 'requires an unknown extension of a proxy'],
  ])('must not pass on %s', async ([name, mend, reason], { device, fuzzed }) => {
    const embedded = await device(start('proxy'));
    const onRequest = embedded.proxy.onRequest.bind(embedded.proxy);
    const run = () =>
      fuzzed(embedded.profile(), (fuzz) => fuzz.robustness({ only: [`OPTIONS ${name}`], inDialog: false }));
    expect((await run()).found).toEqual([]);
    embedded.proxy.onRequest = (transaction) =>
      onRequest(
        Object.assign(transaction, {
          request: SipMessage.parse(Buffer.from(String(transaction.request).replace(...mend))),
        }),
      );
    expect((await run()).findings).toMatchObject([{ detail: `It passed on a request that ${reason}.` }]);
  });

  test('must tell the callee that the call is over', async ({ device, fuzzed }) => {
    const pbx = await device(start('pbx'));
    let deaf = false;
    tamper(pbx.board.wire, (text) => {
      deaf ||= /^CSeq: \d+ UPDATE/m.test(text);
      if (text.startsWith('INVITE')) deaf = false;
      return deaf && text.startsWith('BYE') ? undefined : text;
    });
    const run = await fuzzed(pbx.profile(), (fuzz) => fuzz.sequences({ only: ['INVITE > UPDATE > ACK'] }), {
      settings,
    });
    expect(run.findings).toMatchObject([
      { name: 'INVITE > UPDATE', detail: "The caller's side of the call is over, and the callee is not told." },
    ]);
  });

  test('must not stop answering for a second, though it goes on', async ({ device, fuzzed }) => {
    const { proxy, profile } = await device(start('proxy'));
    let until = 0;
    tamper(proxy, (text) => {
      if (text.startsWith('SIP/2.0 483')) until = Date.now() + 1800;
      return Date.now() < until && !text.startsWith('SIP/2.0 483') ? undefined : text;
    });
    const only = ['OPTIONS Max-Forwards.value numeric'];
    const run = await fuzzed(profile(), (fuzz) => fuzz.robustness({ only, inDialog: false }));
    expect(run.found).toEqual(['OPTIONS Max-Forwards.value numeric: stalled']);
  });

  test('that is busy from the start is not passed', async ({ device, fuzzed }) => {
    const { proxy, profile } = await device(start('proxy'));
    tamper(proxy, (text) => (text.includes(' INVITE\r') ? text.replace('SIP/2.0 200', 'SIP/2.0 486') : text));
    expect((await fuzzed(profile(), (fuzz) => fuzz.sip())).failures).toEqual([
      expect.stringContaining('gets 486. A busy device'),
    ]);
  });

  test('fails for what it does only now and then', async ({ device, fuzzed }) => {
    const { proxy, profile } = await device(start('proxy'));
    let refusals = 0;
    tamper(proxy, (text) =>
      text.startsWith('SIP/2.0 400') && ++refusals % 3 === 0
        ? text.replace('Content-Length: 0', 'Content-Length: 7')
        : text,
    );
    const run = await fuzzed(profile(), (fuzz) => fuzz.robustness({ only: ['OPTIONS CSeq.'], inDialog: false }));
    expect(run.warnings).toEqual([expect.stringContaining('It did not do so when the case was sent again.')]);
    expect(run.failures).toEqual([expect.stringContaining('It did this 3 times, and never when')]);
  });

  test('is judged by an answer that comes after the next case has begun', async ({ device, fuzzed }) => {
    const { proxy, profile } = await device(start('proxy'));
    const onRequest = proxy.onRequest.bind(proxy);
    let delay = 120;
    proxy.onRequest = (transaction) =>
      transaction.request.cseq?.method === 'INFO'
        ? setTimeout(() => proxy.answer(transaction, { status: 200 }), delay)
        : onRequest(transaction);
    const only = ['REGISTER CSeq.method'];
    const run = await fuzzed(profile(), (fuzz) => fuzz.robustness({ only, inDialog: false }));
    expect(run.found).toEqual(['REGISTER CSeq.method wrong: accepted it']);
    delay = 900;
    expect((await fuzzed(profile(), (fuzz) => fuzz.replay())).found).toEqual(run.found);
  });

  test('is judged by a late answer even after it has long answered in order', async ({ device, fuzzed }) => {
    const { proxy, profile } = await device(start('proxy'));
    const onRequest = proxy.onRequest.bind(proxy);
    tamper(proxy, (text) => (text.startsWith('SIP/2.0 400') ? undefined : text));
    proxy.onRequest = (transaction) =>
      transaction.request.method === 'MESSAGE' && transaction.request.cseq?.method === 'INFO'
        ? setTimeout(() => proxy.answer(transaction, { status: 200 }), 20)
        : onRequest(transaction);
    const only = ['OPTIONS ', 'REGISTER ', 'MESSAGE CSeq.method'];
    const run = await fuzzed(profile(), (fuzz) => fuzz.robustness({ only, inDialog: false }));
    expect(run.counters['fuzz.answers.none']).toBeGreaterThan(120);
    expect(run.found).toEqual(['MESSAGE CSeq.method wrong: accepted it']);
  });

  test('is left with no call and no binding, even by a test that is stopped', async ({ device, fuzzed }) => {
    const pbx = await device(start('pbx'));
    let [stop, invites] = [undefined, 0];
    tamper(pbx.board.wire, (text) => {
      if (text.startsWith('SIP/2.0 180') && ++invites === 9) stop();
      return text;
    });
    const run = await fuzzed(pbx.profile(), (fuzz, session) => {
      stop = () => session.stop(new Error('Time is up.'));
      return fuzz.robustness({ only: ['PRACK'], inDialog: true });
    });
    expect(run.error.message).toBe('Time is up.');
    expect(
      ['1001', '1002'].flatMap((user) => [...pbx.board.registrar.lookup(user), ...pbx.board.callsOf(user)]),
    ).toEqual([]);
  });
});
