import { DEFAULT_SETTINGS } from '#core';
import { bindDatagram } from '#net';
import { expect, test } from 'vitest';
import { ManualClock } from '../../core/testing/manual-clock.ts';
import { SipMessage } from '../message/index.ts';
import { MAX_SERVER_TRANSACTIONS, SipStack } from './stack.ts';

const OK = SipMessage.create('SIP/2.0 200 OK', []);
const NOWHERE = { transport: 'udp', send: async () => {} };

test('a full stack refuses a request only if none of its transactions has had its final response', async () => {
  const taken = [];
  const refusals = [];
  let wake;
  const receiver = { timers: DEFAULT_SETTINGS.sip, record() {}, onRequest: (each) => wake(taken.push(each)) };
  const owner = { receiverOf: () => receiver, onRefused: (_, reason) => wake(refusals.push(reason)) };
  const stack = new SipStack({ host: '127.0.0.1' }, new ManualClock(), owner);
  await stack.sockets.open();
  const peer = await bindDatagram({ host: '127.0.0.1', port: 0 }, () => {});
  let sent = 0;
  const ask = () =>
    new Promise((resolve) => {
      wake = resolve;
      const request = `OPTIONS sip:a SIP/2.0\r\nVia: SIP/2.0/UDP b;branch=z9hG4bK${++sent}\r\n\r\n`;
      void peer.send(Buffer.from(request), stack.sockets.local);
    });

  for (let count = 0; count <= MAX_SERVER_TRANSACTIONS; count += 1) await ask();
  expect(refusals).toEqual(['more than 20000 requests are in progress on one port']);
  for (const index of [9, 5]) await taken[index].respond(OK, NOWHERE);
  await ask();

  expect([taken.length, refusals.length]).toEqual([MAX_SERVER_TRANSACTIONS + 1, 1]);
  expect([taken[0].state, taken[5].state, taken[9].state]).toEqual(['trying', 'terminated', 'completed']);
  await Promise.all([stack.close(), peer.close()]);
});
