import { expr } from '#core';
import {
  ack,
  bye,
  cancel,
  customRequest,
  fromFile,
  fromText,
  info,
  invite,
  options,
  publish,
  raw,
  reply,
  request,
  response,
  textMessage,
} from '#sip';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished } from 'vitest';
import { ManualClock } from '../../packages/core/testing/manual-clock.ts';
import { test } from '../support/rig.ts';
import { sdp } from '../support/wire-peer.ts';

async function onTheWire(rig, builder, stepOptions, network) {
  const { peer, alice } = await rig.facingPeer(network);
  await alice.variableSet('who', 'bob').sendRequest(builder, stepOptions);
  return Object.assign(await peer.next(''), { port: alice.variable('VOIP_LocalPort') });
}

async function fileWith(bytes) {
  const folder = await mkdtemp(join(tmpdir(), 'offhook-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'message.sip'), bytes);
  return join(folder, 'message.sip');
}

describe('a builder', () => {
  test('fills in every automatic header', async ({ rig }) => {
    const { text, port } = await onTheWire(rig, invite('2002').header('Subject', 'lunch'));
    expect(
      text
        .replaceAll(String(port), 'PORT')
        .replace(/(?<=z9hG4bK|tag=|Call-ID: )\w+/g, '*')
        .split('\r\n'),
    ).toEqual([
      'INVITE sip:2002@lab.test SIP/2.0',
      'Via: SIP/2.0/UDP 127.0.0.1:PORT;branch=z9hG4bK*;rport',
      'Max-Forwards: 70',
      'From: <sip:1001@lab.test>;tag=*',
      'To: <sip:2002@lab.test>',
      'Call-ID: *',
      'CSeq: 1 INVITE',
      'Contact: <sip:1001@127.0.0.1:PORT>',
      'Subject: lunch',
      'Content-Length: 0',
      '',
      '',
    ]);
  });

  test('can get anything wrong on purpose', async ({ rig }) => {
    const wrong = customRequest('ODD', '*31#')
      .header('l', -5)
      .header('Max-Forwards', 1)
      .header('Max-Forwards', 2)
      .without('Call-ID')
      .param('Via', 'branch', 'mine')
      .param('Via', 'rport', null);
    const { rows, line } = await onTheWire(
      rig,
      wrong.tamper((text) => text.replace('SIP/2.0\r', 'SIP/9.\xff\r')),
    );
    expect(line).toBe('ODD sip:*31%23@lab.test SIP/9.\xff');
    expect(rows.filter((row) => !/^(?:From|To|CSeq)/.test(row))).toEqual([
      expect.stringMatching(/;branch=mine$/),
      'Max-Forwards: 1',
      'Max-Forwards: 2',
      'l: -5',
    ]);
  });

  test('evaluates expressions only where it is asked to', async ({ rig }) => {
    const builder = publish(expr('$who'))
      .header('A', '{{ $who }}')
      .header('B', expr('upper($who)'))
      .body('text/plain', 'ü <$who> {{ 1 }}', { variables: ['<', '>'] });
    const sent = await onTheWire(rig, builder);
    expect([sent.line, sent.get('A'), sent.get('B'), sent.get('Content-Length')]).toEqual([
      'PUBLISH sip:bob@lab.test SIP/2.0',
      '{{ $who }}',
      'BOB',
      '14',
    ]);
  });

  test.for(['simpleSession', 'simpleSecureSession', 'multipleSessions', 'g723At5.3', 'g729AnnexA', 'amrOctetAligned'])(
    'sends the SDP template %s',
    async (name, { rig }) => {
      const { body } = await onTheWire(rig, invite('x').sdp(name));
      expect(body).toMatch(/^v=0\r\n[^]*m=audio \d+ RTP\/S?AVP/);
    },
  );

  test.for([
    [options('x').header('Subject', 'a\r\nEvil: 1'), 'holds a line break'],
    [options('x').param('Subject', 'a', 'b'), 'finds no Subject header'],
    [invite('x').authorize(), 'no challenge to answer'],
    [invite('x').sdp('answer'), 'no offer to answer'],
    [bye(), 'no dialog to send BYE in'],
    [ack(), 'no final response to acknowledge'],
    [cancel(), 'no INVITE to cancel'],
    [reply(200), 'Send it with sendResponse()'],
    [request('INVITE'), 'templates, which are for waiting'],
    [fromText('hello there, world'), 'neither a request line nor a status line'],
    [fromFile('/no/such/file.sip'), '/no/such/file.sip'],
  ])('that cannot be sent ends on Error with the cause (%#)', async ([builder, cause], { rig }) => {
    const { alice } = await rig.facingPeer();
    expect(await rig.failureOf(alice.sendRequest(builder))).toContain(cause);
    expect(rig.journal.outputs).toEqual({ sendRequest: { Error: 1 } });
  });
});

describe('a message from text', () => {
  const written =
    'message sip:{{ $who }}@lab.test SIP/2.0\nSubject: folded\n  line\nContent-Type: text/plain\n\nGrüße\n';

  test.for([
    ['LF', Buffer.from(written)],
    ['CRLF and a BOM', Buffer.from(`\ufeff${written.replaceAll('\n', '\r\n')}`)],
    ['CR', Buffer.from(written.replaceAll('\n', '\r'))],
    ['UTF-16', Buffer.from(`\ufeff${written}`, 'utf16le')],
    ['a legacy code page', Buffer.from(written, 'latin1')],
    ['empty lines around it', Buffer.from(`\n\n${written}\n\n`)],
  ])('reads the same from a file with %s', async ([, bytes], { rig }) => {
    const sent = await onTheWire(rig, fromFile(await fileWith(bytes)));
    expect([
      sent.line,
      sent.get('To'),
      sent.get('Subject'),
      sent.all('Content-Type'),
      Buffer.from(sent.body, 'latin1').toString(),
      sent.get('Content-Length'),
    ]).toEqual([
      'MESSAGE sip:bob@lab.test SIP/2.0',
      '<sip:bob@lab.test>',
      'folded line',
      ['text/plain'],
      'Grüße\r\n',
      '9',
    ]);
  });

  test('may be indented, and takes part in offer and answer', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const text = `
      INVITE ${bob.contact}

      v=0
      o=- 1 1 IN IP4 {{ $VOIP_MediaIP }}
      s=-
      c=IN IP4 {{ $VOIP_MediaIP }}
      t=0 0
      m=audio {{ $VOIP_MediaBasePort }} RTP/AVP 8
    `;
    await Promise.all([
      alice.sendRequest(fromText(text), { destination: bob }).waitResponse(200).sendRequest(fromText('ACK')),
      bob.receiveCall(),
    ]);
    expect(alice.calls[0].codec).toBe('PCMA');
    await Promise.all([
      alice.sendRequest(fromText(`BYE ${bob.contact} SIP/2.0`)).waitResponse(200),
      bob.waitRequest('BYE').sendResponse(fromText('SIP/2.0 200 Bye then')),
    ]);
  });

  test('in raw mode goes out untouched, and its response can be waited for', async ({ rig }) => {
    const bytes = 'OPTIONS  sip:x SIP/2.0\r\nCall-ID: {{raw}}\xff\r\n\r\n';
    const { peer, alice } = await rig.facingPeer();
    await alice.sendRequest(fromFile(await fileWith(Buffer.from(bytes, 'latin1')), { raw: true }));
    const sent = await peer.next('');
    expect(sent.text).toBe(bytes);
    peer.sendBytes('SIP/2.0 400 Bad\r\n\r\n', sent.from);
    expect((await alice.waitResponse(400)).message.reason).toBe('Bad');
    await alice.sendRequest(raw('junk'));
    expect((await peer.next('junk')).text).toBe('junk');
  });
});

describe('where a request goes', () => {
  test('is the destination, if one is given', async ({ rig }) => {
    const [{ alice }, other] = [await rig.facingPeer(), await rig.peer()];
    await alice
      .sendRequest(options('a'), { destination: other.address })
      .sendRequest(options(`sip:b@${other.address}`), { destination: 'uri' });
    expect([(await other.next('')).get('To'), (await other.next('')).get('To')]).toEqual([
      '<sip:a@lab.test>',
      `<sip:b@${other.address}>`,
    ]);
  });

  test('is the outbound proxy, named in a Route', async ({ rig }) => {
    const proxy = await rig.peer();
    const { alice } = await rig.facingPeer({ outboundProxy: `sip:${proxy.address}` });
    await alice.sendRequest(options('a'));
    expect((await proxy.next('OPTIONS sip:a@lab.test')).get('Route')).toBe(`<sip:${proxy.address};lr>`);
  });

  test.for([
    ['first', 'a'],
    ['second', 'b'],
    ['third', 'a'],
  ])('after a redirect is its %s address, or the first if there are fewer', async ([redirect, user], { rig }) => {
    const { peer, alice } = await rig.facingPeer();
    await alice.sendRequest(invite('x'));
    const first = (await peer.next('INVITE')).reply(302, { contact: '<sip:a@lab.test>, <sip:b@lab.test>' });
    await alice.waitResponse(302).sendRequest(ack()).sendRequest(invite(), { redirect });
    const second = await peer.next('INVITE');
    expect([second.line, second.get('To'), second.get('Call-ID'), second.get('CSeq'), peer.count('ACK')]).toEqual([
      `INVITE sip:${user}@lab.test SIP/2.0`,
      first.get('To'),
      first.get('Call-ID'),
      '2 INVITE',
      1,
    ]);
  });

  test('is a new or an existing dialog, as asked', async ({ rig }) => {
    const { peer, alice, invite: first } = await rig.inCallWithPeer();
    await alice
      .sendRequest(info())
      .sendRequest(textMessage('peer', 'a'))
      .sendRequest(textMessage('peer', 'b'), { dialog: 'existing' })
      .sendRequest(options(), { dialog: 'new' });
    const sent = [
      await peer.next('INFO'),
      await peer.next('MESSAGE'),
      await peer.next('MESSAGE'),
      await peer.next('OPTIONS'),
    ];
    expect(sent.map((message) => message.get('Call-ID') === first.get('Call-ID'))).toEqual([true, false, true, false]);
  });

  test('shows the advertised address, and no rport if that is off', async ({ rig }) => {
    const sent = await onTheWire(
      rig,
      invite('x').sdp(),
      {},
      { advertised: { host: '127.0.0.9', port: 5999 }, rport: false },
    );
    expect([sent.get('Via'), sent.get('Contact'), sent.body]).toEqual([
      expect.stringMatching(/ 127.0.0.9:5999;branch=\w+$/),
      '<sip:1001@127.0.0.9:5999>',
      expect.stringContaining('c=IN IP4 127.0.0.9'),
    ]);
  });
});

describe('a challenge to a hand-sent request', () => {
  test('is left to the test, and a wait that fails for it says so', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    await alice.sendRequest(invite(bob).sdp());
    await expect.poll(() => rig.journal.counters['sip.received.407']).toBe(1);
    expect(await rig.failureOf(bob.waitRequest('INVITE', { timeout: 1 }))).toContain(
      "alice's INVITE was challenged with 407",
    );
  });

  test('is answered under authenticate, and the waits see the last attempt', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    const { message } = await alice.sendRequest(invite(bob).sdp(), { authenticate: true });
    await Promise.all([alice.waitResponse(response(200).to(message)).sendRequest(ack()), bob.receiveCall()]);
    expect([alice.calls.length, alice.calls[0].codec]).toEqual([1, 'PCMU']);
  });

  test('reaches the test under authenticate once the password has been refused', async ({ rig }) => {
    const [alice, bob] = await rig.proxied('alice', 'bob');
    await alice.sendRequest(invite(bob), { authenticate: true, credentials: { password: 'wrong' } });
    expect((await alice.waitResponse(407)).message.cseq.number).toBe(2);
  });
});

describe('a response', () => {
  test('goes to the port in Via, or with rport to the one that the request came from', async ({ rig }) => {
    const [{ peer, alice }, other] = [await rig.facingPeer(), await rig.peer()];
    const lines = (via, sequence) => [
      `INFO ${alice.contact} SIP/2.0`,
      `Via: SIP/2.0/UDP host.test:${other.port};branch=z9hG4bK${sequence}${via}`,
      'Max-Forwards: 1',
      'From: <sip:a@x>;tag=1',
      'To: <sip:b@x>',
      'Call-ID: c',
      `CSeq: ${sequence} INFO`,
    ];
    peer.send(lines('', 1), alice);
    peer.send(lines(';rport', 2), alice);
    await alice.repeat(2, (party) => party.waitRequest().sendResponse(200));
    expect((await other.next(200)).get('Via')).toMatch(/branch=z9hG4bK1;received=127.0.0.1$/);
    expect((await peer.next(200)).get('Via')).toContain(`;rport=${peer.port};received=127.0.0.1`);
  });

  test('answers the CANCEL and then the INVITE, and a new dialog gets a new tag', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    const [{ message: one }, { message: two }] = await Promise.all([
      alice.sendRequest(invite(bob).sdp()).waitResponse(180),
      bob.waitRequest('INVITE').sendResponse(180).sendResponse(183, { dialog: 'new' }),
    ]);
    await Promise.all([
      alice.sendRequest(cancel()).waitResponse(487).waitResponse(200),
      bob.waitRequest('CANCEL').sendResponse(200).sendResponse(487).waitRequest('ACK'),
    ]);
    expect(one.to.tag).not.toBe(two.to.tag);
    expect(rig.sentBy(bob).slice(-2)).toEqual(['200 OK (CANCEL)', '487 Request Terminated (INVITE)']);
  });

  test('goes to its own destination, or ends on Transport Failure over its own transport', async ({ rig }) => {
    const [{ peer, alice }, other] = [await rig.facingPeer(), await rig.peer()];
    peer.request('INVITE', alice);
    await alice.waitRequest('INVITE').sendResponse(180, { destination: other.address });
    await other.next(180);
    expect(await rig.failureOf(alice.sendResponse(486, { transport: 'tcp' }))).toContain(
      'sendResponse ended on Transport Failure',
    );
  });

  test('needs a request to answer', async ({ rig }) => {
    expect(await rig.failureOf((await rig.facingPeer()).alice.sendResponse(200))).toContain('no request to answer');
  });
});

describe('retransmission', () => {
  const times = (rig, label) =>
    rig.journal.entries
      .filter((entry) => entry.label?.startsWith(label) && entry.direction === 'sent')
      .map(({ time }) => time);

  test("follows a step's own timers, or is off", async ({ rig }) => {
    const clock = new ManualClock();
    const { alice } = await rig.configure({}, { clock }).facingPeer();
    await alice.sendRequest(options('x'), { t1: 100, t2: '200ms' }).sendRequest(invite('x'), { retransmit: false });
    clock.advance(700);
    expect([times(rig, 'OPTIONS'), times(rig, 'INVITE')]).toEqual([[0, 100, 300, 500, 700], [0]]);
    expect(await rig.failureOf(alice.sendRequest(options('x'), { t1: 0 }))).toContain(
      't1 0 is out of range: a whole number from 1 to',
    );
  });

  test('of a request can be kept running past its response, until a later wait', async ({ rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    await alice.sendRequest(invite('x'));
    const first = (await peer.next('INVITE')).reply(100);
    await alice.waitMessage({ trying: response(100) }, { keepRetransmitting: { trying: ['INVITE'] } });
    clock.advance(1500);
    first.reply(180);
    await alice.waitResponse(180);
    clock.advance(10_000);
    expect(times(rig, 'INVITE')).toEqual([0, 500, 1500]);
  });

  test.for([
    [undefined, [0, 500]],
    [[200], [0, 500, 1500]],
  ])('of a 200 ends at the ACK, unless kept (%j)', async ([keepRetransmitting, expected], { rig }) => {
    const clock = new ManualClock();
    const { peer, alice } = await rig.configure({}, { clock }).facingPeer();
    peer.request('INVITE', alice, { body: sdp() });
    await alice.waitRequest('INVITE').sendResponse(reply(200).sdp('answer'));
    clock.advance(500);
    peer.request('ACK', alice, { to: (await peer.next(200)).get('To') });
    await alice.waitRequest('ACK', { keepRetransmitting });
    clock.advance(1000);
    expect(times(rig, '200')).toEqual(expected);
  });

  test('by hand repeats the bytes, and shows the repeated response', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    expect((await alice.retransmitLastMessage({ resolve: { Error: 'SUCCESS' } }).allow('Error')).reason).toBe(
      'Nothing has been sent yet.',
    );
    const { message: first } = await alice.sendRequest(options(bob)).waitResponse(200);
    const { message: second } = await alice.retransmitLastMessage().waitResponse(200);
    expect([second.bytes, rig.journal.counters['sip.received.OPTIONS']]).toEqual([first.bytes, 1]);
  });

  test('by hand passes over the automatic answer to a keep-alive', async ({ rig }) => {
    const [alice, bob] = await rig.direct('alice', 'bob');
    await alice.sendRequest(options(bob)).waitResponse(200);
    await bob.sendOptions(alice);
    expect((await alice.retransmitLastMessage()).message.isRequest).toBe(true);
  });

  test('of a failure goes on while the test withholds the ACK', async ({ rig }) => {
    const [alice, bob] = await rig.configure({ sip: { t1: 10 } }).direct('alice', 'bob');
    await Promise.all([
      alice.sendRequest(invite(bob), { autoAck: false }).waitResponse(486),
      bob.waitRequest('INVITE').sendResponse(486, { t1: 200 }),
    ]);
    await expect.poll(() => times(rig, '486').length, { timeout: 10_000 }).toBeGreaterThan(1);
    await Promise.all([alice.sendRequest(ack()), bob.waitRequest('ACK')]);
  });
});
