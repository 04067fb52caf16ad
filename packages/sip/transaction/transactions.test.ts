import { describe, expect, test } from 'vitest';
import { ManualClock } from '../../core/testing/manual-clock.ts';
import { SipMessage } from '../message/index.ts';
import { InviteClientTransaction, NonInviteClientTransaction } from './client.ts';
import { InviteServerTransaction, NonInviteServerTransaction } from './server.ts';

const message = (line, method, extra = '') =>
  SipMessage.parse(
    Buffer.from(
      `${line}\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK1\r\nVia: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bK0\r\nFrom: <sip:a@x>;tag=1\r\n` +
        `To: <sip:b@x>${line.startsWith('SIP') ? `;tag=${extra || 2}` : ''}\r\nRoute: <sip:p;lr>\r\nCall-ID: c\r\nCSeq: 7 ${method}\r\n\r\n`,
    ),
  );
const request = (method) => message(`${method} sip:b@x SIP/2.0`, method);
const response = (status, method, tag) => message(`SIP/2.0 ${status} X`, method, tag);

function rig(Transaction, method, { transport = 'udp', timers, autoAck, send = async () => {} } = {}) {
  const clock = new ManualClock();
  const sent = [];
  const told = [];
  const flow = { transport, remote: { host: '127.0.0.1', port: 5060 }, send };
  const tap = { record: (direction, own) => direction === 'sent' && sent.push({ at: clock.now(), message: own }) };
  const context = {
    clock,
    tap,
    timers: { t1: 500, t2: 4000, t4: 5000, retransmit: true, ...timers },
    onTerminated() {},
  };
  const user = {
    autoAck,
    onResponse: ({ status }, repeated) => told.push(repeated ? `${status} again` : status),
    onFailure: (output) => told.push(`${output} at ${clock.now()}`),
  };
  const transaction = new Transaction(context, request(method), flow, user);
  void transaction.start?.();
  const times = (kind) => sent.filter(({ message: own }) => (own.status || own.method) === kind).map(({ at }) => at);
  const stateAfter = (milliseconds) => (clock.advance(milliseconds), transaction.state);
  const receive = (status, tag) => transaction.receive(response(status, method, tag), flow);
  const respond = (status) => transaction.respond(response(status, method), flow);
  return { clock, sent, told, flow, transaction, times, stateAfter, receive, respond };
}

describe('the INVITE client transaction', () => {
  const start = (options) => rig(InviteClientTransaction, 'INVITE', options);

  test('sends seven times, doubling with no cap, and times out at 64*T1', () => {
    const { clock, times, told } = start();
    clock.advance(60_000);
    expect(times('INVITE')).toEqual([0, 500, 1500, 3500, 7500, 15_500, 31_500]);
    expect([told, clock.pending]).toEqual([['Timeout at 32000'], 0]);
  });

  test.each([{ transport: 'tcp' }, { timers: { retransmit: false } }])(
    'sends once with %j, and still times out',
    (options) => {
      const { clock, times, told } = start(options);
      clock.advance(60_000);
      expect([times('INVITE'), told]).toEqual([[0], ['Timeout at 32000']]);
    },
  );

  test('neither repeats nor times out once a provisional response has come', () => {
    const { receive, times, stateAfter } = start();
    receive(100);
    expect([stateAfter(600_000), times('INVITE')]).toEqual(['proceeding', [0]]);
  });

  test('acknowledges a failure and each repeat of it, until Timer D', () => {
    const { receive, sent, told, stateAfter } = start();
    receive(486);
    receive(486);
    expect(told).toEqual([486, '486 again']);
    expect(sent.slice(1).map(({ message: ack }) => String(ack))).toEqual(
      Array(2).fill(
        'ACK sip:b@x SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK1\r\nRoute: <sip:p;lr>\r\nMax-Forwards: 70\r\n' +
          'From: <sip:a@x>;tag=1\r\nTo: <sip:b@x>;tag=2\r\nCall-ID: c\r\nCSeq: 7 ACK\r\nContent-Length: 0\r\n\r\n',
      ),
    );
    expect([stateAfter(31_999), stateAfter(1)]).toEqual(['completed', 'terminated']);
  });

  test('leaves the ACK out when told to', () => {
    const { receive, times } = start({ autoAck: false });
    receive(486);
    expect(times('ACK')).toEqual([]);
  });

  test('passes on the 2xx of every branch until Timer M, and acknowledges none (RFC 6026)', () => {
    const { receive, told, times, stateAfter } = start();
    receive(200, 'a');
    receive(200, 'b');
    receive(200, 'a');
    expect([told, times('ACK')]).toEqual([[200, 200, '200 again'], []]);
    expect([stateAfter(31_999), stateAfter(1)]).toEqual(['accepted', 'terminated']);
  });

  test('tells of a transport error', async () => {
    const { told } = start({ send: () => Promise.reject(new Error('no route')) });
    await expect.poll(() => told).toEqual(['Transport Failure at 0']);
  });
});

describe('the non-INVITE client transaction', () => {
  const start = (options) => rig(NonInviteClientTransaction, 'BYE', options);

  test('doubles its interval up to T2, and times out at 64*T1', () => {
    const { clock, times, told } = start();
    clock.advance(60_000);
    expect(times('BYE')).toEqual([0, 500, 1500, 3500, 7500, 11_500, 15_500, 19_500, 23_500, 27_500, 31_500]);
    expect(told).toEqual(['Timeout at 32000']);
  });

  test('goes on at T2 after a provisional response', () => {
    const { clock, receive, times } = start();
    receive(100);
    clock.advance(9000);
    expect(times('BYE')).toEqual([0, 500, 4500, 8500]);
  });

  test('lingers for T4 over UDP, and not at all over TCP', () => {
    const [udp, tcp] = [start(), start({ transport: 'tcp' })];
    udp.receive(200);
    tcp.receive(200);
    expect([udp.stateAfter(4999), udp.stateAfter(1), tcp.stateAfter(0)]).toEqual([
      'completed',
      'terminated',
      'terminated',
    ]);
    expect(udp.times('BYE')).toEqual([0]);
  });
});

describe('the INVITE server transaction', () => {
  const start = (options) => rig(InviteServerTransaction, 'INVITE', options);

  test('sends 100 after 200 ms, unless the user has answered', () => {
    const [slow, quick] = [start(), start()];
    for (const { transaction, flow } of [slow, quick]) transaction.sendTryingSoon(flow);
    quick.respond(180);
    for (const { clock } of [slow, quick]) clock.advance(1000);
    expect([slow.times(100), quick.times(100)]).toEqual([[200], []]);
  });

  test('answers a repeated INVITE with the last provisional response', () => {
    const { transaction, respond, times, flow } = start();
    respond(180);
    transaction.repeat(request('INVITE'), flow);
    expect(times(180)).toEqual([0, 0]);
  });

  test('repeats a failure up to T2 until Timer H', () => {
    const { respond, times, stateAfter } = start();
    respond(486);
    expect([stateAfter(31_999), stateAfter(1)]).toEqual(['completed', 'terminated']);
    expect(times(486).slice(0, 6)).toEqual([0, 500, 1500, 3500, 7500, 11_500]);
  });

  test('stops at the ACK, tells of it once, and absorbs repeats until Timer I', () => {
    const { transaction, respond, times, stateAfter, flow } = start();
    let acks = 0;
    transaction.onAck = () => (acks += 1);
    respond(486);
    expect([1, 2].map(() => transaction.acknowledge(request('ACK'), flow))).toEqual([true, true]);
    expect([stateAfter(4999), stateAfter(1), times(486), acks]).toEqual(['confirmed', 'terminated', [0], 1]);
  });

  test('after a 2xx absorbs the INVITE and leaves the ACK to the user, until Timer L (RFC 6026)', () => {
    const { transaction, respond, times, stateAfter, flow } = start();
    respond(200);
    transaction.repeat(request('INVITE'), flow);
    expect(transaction.acknowledge(request('ACK'), flow)).toBe(false);
    expect([stateAfter(31_999), stateAfter(1), times(200)]).toEqual(['accepted', 'terminated', [0]]);
  });
});

describe('the non-INVITE server transaction', () => {
  test('drops repeats until it has a response, then repeats that until Timer J', () => {
    const { transaction, respond, sent, stateAfter, flow } = rig(NonInviteServerTransaction, 'BYE');
    transaction.repeat(request('BYE'), flow);
    expect(sent).toEqual([]);
    respond(200);
    transaction.repeat(request('BYE'), flow);
    expect([sent.length, stateAfter(31_999), stateAfter(1)]).toEqual([2, 'completed', 'terminated']);
  });
});
