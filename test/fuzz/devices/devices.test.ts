import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { FAULTS, startDevice } from './index.js';

const SDP = 'v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n';
const md5 = (text) => createHash('md5').update(text).digest('hex');

const message = (method, number, { user = 'phone', tag = '', more = '', body = '', branch = number } = {}) =>
  `${method} sip:${user}@127.0.0.1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK${branch}\r\n` +
  `From: <sip:1001@a.test>;tag=a\r\nTo: <sip:${user}@a.test>${tag}\r\nCall-ID: call\r\nCSeq: ${number} ${method}\r\n` +
  `Max-Forwards: 70\r\nContact: <sip:1001@127.0.0.1>\r\n${more}${body && 'Content-Type: application/sdp\r\n'}` +
  `Content-Length: ${body.length}\r\n\r\n${body}`;

async function start(name) {
  const device = await startDevice(name);
  const socket = createSocket('udp4');
  onTestFinished(() => Promise.all([device.close(), socket.close()]));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  socket.connect(device.port, '127.0.0.1');
  await once(socket, 'connect');
  const answers = [];
  let closed = false;
  socket.on('message', (bytes) => answers.push(bytes.toString('latin1'))).on('error', () => (closed = true));
  const post = (text) => socket.send(Buffer.from(text, 'latin1'), (error) => (closed ||= Boolean(error)));
  const until = (condition) => expect.poll(condition, { interval: 2, timeout: 30_000 }).toBeTruthy();
  const peer = { device, until, last: '', tag: '' };

  /** The status of the answer, or 'struck' if the fault has stopped the phone instead. */
  peer.send = async (text) => {
    const cseq = /CSeq: .*/.exec(text)[0];
    const answer = () => answers.find((it) => it.includes(cseq));
    post(text);
    await until(() => answer() || (/^crash-[^3]|^hang/.test(name) && device.strikes > 0));
    peer.last = answer() ?? '';
    return Number(peer.last.slice(8, 11)) || 'struck';
  };
  peer.options = (from, to) => peer.send(message('OPTIONS', 1).replace(from, to));
  peer.invite = async ({ number = 2, user = 'phone', body = SDP, more = '', spoil = (hash) => hash } = {}) => {
    await peer.send(message('INVITE', number - 1, { user }));
    const nonce = /nonce="(\w+)"/.exec(peer.last)[1];
    const hash = md5(`${md5('1001:phone.test:secret')}:${nonce}:00000001:c:auth:${md5('INVITE:sip:a.test')}`);
    more += `Authorization: Digest username="1001", realm="phone.test", nonce="${nonce}", uri="sip:a.test", `;
    more += `qop=auth, nc=00000001, cnonce="c", response="${spoil(hash)}"\r\n`;
    const status = await peer.send(message('INVITE', number, { user, body, more }));
    peer.tag = /^To: .*(;tag=\w+)/m.exec(peer.last)?.[1];
    return status;
  };
  peer.within = (method, number, from = '', to = '') =>
    peer.send(message(method, number, { tag: peer.tag }).replace(from, to));
  peer.call = async () => {
    await peer.invite();
    post(message('ACK', 2, { tag: peer.tag, branch: 'ack' }));
  };
  peer.http = async (path, method) => (await fetch(device.profile().http.baseUrl + path, { method })).status;
  peer.refusesUdp = () => until(() => closed || void post(message('OPTIONS', 90)));
  return peer;
}

const quotes = (peer) => /^From: .*/m.exec(peer.last)[0].match(/(?<!\\)"/g).length;

// The trigger, what the healthy phone makes of it, and what the faulty one does.
const TRIGGERS = {
  'crash-1': [(p) => p.options('Length: 0', 'Length: -1'), 400, 'struck'],
  'crash-2': [
    (p) => p.options('From:', `${'Via: SIP/2.0/UDP a.test;branch=z9hG4bKx\r\n'.repeat(16)}From:`),
    200,
    'struck',
  ],
  'crash-3': [(p) => p.options('call', 'c'.repeat(256)), 200, 200],
  'crash-4': [(p) => p.invite({ body: SDP.replace('AVP 0', 'AVP 128') }), 488, 'struck'],
  'crash-5': [(p) => p.call().then(() => p.within('INVITE', 3, /Contact.*\r\n/)), 400, 'struck'],
  'crash-6': [
    async (p) => {
      expect([await p.invite({ user: 'ringing' }), await p.within('BYE', 3)]).toEqual([180, 200]);
      return p.send(message('CANCEL', 2, { user: 'ringing' }));
    },
    200,
    'struck',
  ],
  'hang-1': [(p) => p.options('From: ', 'From: "Ann '), 400, 'struck'],
  'hang-2': [
    (p) =>
      p
        .call()
        .then(() => p.within('INVITE', 3))
        .then(() => p.within('UPDATE', 4)),
    200,
    'struck',
  ],
  'acceptance-1': [(p) => p.invite({ spoil: () => '' }), 401, 200],
  'acceptance-2': [(p) => p.call().then(() => p.within('BYE', 3, 'tag=a', 'tag=b')), 481, 200],
  'acceptance-3': [(p) => p.send(message('OPTIONS', 2 ** 32)), 400, 200],
  'leak-1': [
    (p) =>
      p
        .invite()
        .then(() => p.within('BYE', 3))
        .then(() => p.within('INFO', 4)),
    481,
    200,
  ],
  'leak-2': [
    async (p) => {
      for (let number = 2; number <= 16; number += 2) await p.invite({ number, body: SDP.replace('AVP 0', 'AVP 3') });
      return p.invite({ number: 18 });
    },
    200,
    486,
  ],
  'malformed-1': [(p) => p.options('From: ', 'From: "5\\" disk" ').then(() => quotes(p)), 2, 3],
  'misread-1': [(p) => p.options('Call-ID: ', 'Call-ID:\r\n\t'), 200, 400],
  'health-1': [(p) => p.options('From:', 'Subject: \xff\r\nFrom:').then(() => p.http('health')), 200, 503],
};

test.each(FAULTS)('$name shows in its own device only, until a restart', async ({ name, kind }) => {
  const [trigger, right, wrong] = TRIGGERS[name];
  const [healthy, faulty] = [await start(), await start(name)];
  expect([await trigger(healthy), await trigger(faulty)]).toEqual([right, wrong]);
  expect(await healthy.send(message('OPTIONS', 91))).toBe(200);
  expect(faulty.device.strikes).toBe(name === 'leak-2' ? 8 : 1);
  if (kind === 'crash') await faulty.refusesUdp();
  if (kind === 'hang') {
    const { received } = faulty.device;
    await faulty.send(message('OPTIONS', 92));
    await faulty.until(() => faulty.device.received > received);
    await faulty.http('health');
    expect(await faulty.send(message('OPTIONS', 92))).toBe('struck');
  }
  expect([await faulty.http('restart', 'POST'), await faulty.http('health')]).toEqual([200, 200]);
  faulty.device.strikes = 0;
  expect(await faulty.send(message('OPTIONS', 93))).toBe(200);
});

test('the healthy phone rings reliably and refuses what comes out of turn', async () => {
  const peer = await start();
  expect(await peer.invite({ user: 'ringing', more: 'Require: 100rel\r\n' })).toBe(180);
  const rack = `RAck: ${/RSeq: (\d+)/.exec(peer.last)[1]} 2 INVITE\r\nFrom:`;
  expect(await peer.within('PRACK', 3, 'From:', rack)).toBe(200);
  expect(await peer.within('PRACK', 4, 'From:', rack)).toBe(481);
  expect(await peer.within('INVITE', 6)).toBe(500);
  expect(await peer.within('INFO', 5)).toBe(500);
  expect(await peer.within('INFO', 7, 'From:', 'Require: unknown\r\nFrom:')).toBe(420);
  expect(await peer.send(message('CANCEL', 8))).toBe(481);
});

test('the healthy phone reads an odd spelling that comes over TCP byte by byte', async () => {
  const { device } = await start();
  const socket = connect(device.port, '127.0.0.1').setNoDelay();
  const answer = once(socket, 'data');
  const text =
    '\r\nOPTIONS SIP:%70hone@127.0.0.1 SIP/2.0\r\nL : 00\r\ncseq: 007\r\n OPTIONS\r\nI:x\r\nt:sip:phone@a.test\r\n' +
    'f: "a, <b>;"<sip:a@a.test> ; TAG = a\r\nv: sip / 2.0 / tcp a.test : 05060 ; branch = z9hG4bK1 , SIP/2.0/UDP [::1]\r\n\r\n';
  for (const byte of text) await new Promise((resolve) => socket.write(byte, () => setImmediate(resolve)));
  expect(String(await answer)).toMatch(/^SIP\/2.0 200 /);
  socket.destroy();
});
