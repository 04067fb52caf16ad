import { ack, invite, prack, reply, update } from '#sip';
import { expect } from 'vitest';
import { test } from '../support/rig.ts';
import { DISCARD, sdp } from '../support/wire-peer.ts';

const formatsOf = ({ sdp: text }) => /^m=audio \d+ RTP\/AVP (.*)\r/m.exec(text)[1];

test('offer lists every codec, negotiated only the agreed one, and hold stops the stream', async ({ rig }) => {
  const [alice, bob] = await rig.direct('alice', 'bob');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  const sent = {};
  for (const kind of ['negotiated', 'offer', 'hold']) {
    sent[kind] = (await alice.sendRequest(update().sdp(kind))).message;
    await alice.waitResponse(200);
  }
  expect([formatsOf(sent.negotiated), formatsOf(sent.offer)]).toEqual(['0 101', '0 8 101']);
  expect([sent.hold.sdp, bob.calls[0].held]).toEqual([expect.stringContaining('a=sendonly'), true]);
});

test.for([
  ['answer', '8', 'sendrecv'],
  ['offer', '8 0', 'sendrecv'],
  ['hold', '8', 'sendonly'],
])('in a response, %s answers with the formats %s as %s', async ([kind, formats, direction], { rig }) => {
  const { peer, alice } = await rig.facingPeer();
  peer.request('INVITE', alice, { body: sdp([`m=audio ${DISCARD} RTP/AVP 8 18 0`]) });
  const { message } = await alice.waitRequest('INVITE').sendResponse(reply(200).sdp(kind));
  expect([formatsOf(message), message.sdp]).toEqual([formats, expect.stringContaining(`a=${direction}`)]);
});

test('a 200 repeats the answer of the 183, which was sent reliably', async ({ rig }) => {
  const [alice, bob] = await rig.direct('alice', 'bob');
  await alice.sendRequest(invite(bob).header('Supported', '100rel').sdp());
  const { message: early } = await bob.waitRequest('INVITE').sendResponse(reply(183).reliable().sdp('answer'));
  await alice.waitResponse(183).sendRequest(prack());
  const { message: acknowledgement } = await bob.waitRequest('PRACK');
  const { message: final } = await bob.sendResponse(200).sendResponse(reply(200).sdp('answer'));
  await alice.waitResponse(200).waitResponse(200).sendRequest(ack());
  expect([acknowledgement.header('RAck'), final.method, final.sdp]).toEqual([
    `${early.header('RSeq')} 1 INVITE`,
    'INVITE',
    early.sdp,
  ]);
});

test('a multipart body carries SDP beside a part with headers and variables', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  const note = {
    type: 'text/plain',
    body: 'from {{ $VOIP_User }}',
    variables: true,
    headers: { 'Content-ID': '<note>' },
  };
  await alice.sendRequest(
    invite('x')
      .multipart([{ sdp: 'offer' }, note], 'related')
      .startLine('INVITE urn:service:sos SIP/2.0'),
  );
  const sent = await peer.next('INVITE urn:service:sos');
  const [, boundary] = /^multipart\/related; ?boundary=(.*)/.exec(sent.get('Content-Type'));
  expect(sent.body.split(`--${boundary}`).slice(1)).toEqual([
    expect.stringContaining('Content-Type: application/sdp\r\n\r\nv=0'),
    '\r\nContent-Type: text/plain\r\nContent-ID: <note>\r\n\r\nfrom 1001\r\n',
    '--\r\n',
  ]);
});

test('a part may be a multipart of its own', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  const inner = { parts: [{ sdp: 'offer' }], subtype: 'alternative', headers: { 'Content-Disposition': 'session' } };
  await alice.sendRequest(invite('x').multipart([inner, { type: 'text/plain', body: 'note' }]));
  const sent = await peer.next('INVITE');
  const [, outer] = /boundary=(.*)/.exec(sent.get('Content-Type'));
  const [, first, second] = sent.body.split(`--${outer}`);
  expect(first).toMatch(
    /^\r\nContent-Type: multipart\/alternative;boundary=(.*)\r\nContent-Disposition: session\r\n\r\n--\1\r\nContent-Type: application\/sdp\r\n\r\nv=0[^]*--\1--\r\n\r\n$/,
  );
  expect(second).toContain('note');
});
