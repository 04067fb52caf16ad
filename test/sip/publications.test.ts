import { publish } from '#sip';
import { expect } from 'vitest';
import { test } from '../support/rig.ts';

async function publishAs({ peer, alice }, tag, headers = {}) {
  const builder = Object.entries(headers).reduce(
    (all, row) => all.header(...row),
    publish().header('Event', 'presence'),
  );
  await alice.sendRequest(builder);
  (await peer.next('PUBLISH')).reply(200, { headers: [`SIP-ETag: ${tag}`, 'Expires: 60'] });
  await alice.waitResponse(200);
}

test('teardown removes a publication, by its latest entity-tag', async ({ rig }) => {
  const line = await rig.facingPeer();
  await publishAs(line, 'first');
  await publishAs(line, 'second', { 'SIP-If-Match': 'first' });
  const verdict = rig.verdict();
  const removal = (await line.peer.next('PUBLISH')).reply(200);
  expect(['Event', 'SIP-If-Match', 'Expires'].map((name) => removal.get(name))).toEqual(['presence', 'second', '0']);
  expect([await verdict, rig.warnings, new Set(line.peer.seen).size]).toEqual([undefined, [], 3]);
});

test('teardown leaves alone a publication that the test has removed', async ({ rig }) => {
  const line = await rig.facingPeer();
  await publishAs(line, 'first');
  await publishAs(line, 'second', { 'SIP-If-Match': 'first', Expires: 0 });
  expect([await rig.verdict(), rig.warnings, new Set(line.peer.seen).size]).toEqual([undefined, [], 2]);
});
