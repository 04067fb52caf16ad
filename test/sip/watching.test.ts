import { request } from '#sip';
import { expect } from 'vitest';
import { watchDialogs } from '../../suites/sip-extended/events/dialog-state.ts';
import { Watch } from '../../suites/sip-extended/events/watch.ts';
import { test } from '../support/rig.ts';

const document = (state, dialogs) =>
  `<d:dialog-info entity='sip:bob@x' state='${state}' version='0' xmlns:d='urn:ietf:params:xml:ns:dialog-info'>${dialogs}</d:dialog-info>`;
const dialog = (id, state, more = '') => `<d:dialog id='${id}' ${more}><d:state> ${state} </d:state></d:dialog>`;

/** Alice watches the dialogs of a scripted notifier, whose first NOTIFY has no body. */
async function watching(rig) {
  const { peer, alice } = await rig.facingPeer();
  const watch = watchDialogs(alice, { name: 'bob', uri: 'sip:bob@lab.test' });
  const subscription = (await peer.next('SUBSCRIBE')).reply(200, { headers: ['Expires: 600'] });
  const notify = (sequence, body) => {
    const type = body ? ['Content-Type: application/dialog-info+xml'] : [];
    const headers = ['Event: dialog', 'Subscription-State: active;expires=600', ...type];
    subscription.requestBack('NOTIFY', alice, { sequence, headers, body });
  };
  notify(1);
  return { watch: await watch, notify };
}

test('partial documents add up, whatever their prefixes and quotes', async ({ rig }) => {
  const { watch, notify } = await watching(rig);
  notify(2, document('full', dialog('a', 'early', "call-id='x&amp;y'") + dialog('b', 'trying')));
  notify(3, document('partial', dialog('a', 'confirmed')));
  expect(await watch.until('confirmed')).toMatchObject({ id: 'a', callId: 'x&y' });
  notify(4, document('partial', dialog('a', 'terminated')));
  const left = await watch.dialogs.until('one is left', (all) => all.length === 1);
  expect(left.map(({ id }) => id)).toEqual(['b']);
});

test('a NOTIFY that was overtaken does not count', async ({ rig }) => {
  const { watch, notify } = await watching(rig);
  notify(3, document('full', dialog('a', 'confirmed')));
  notify(2, document('full', ''));
  notify(4, document('partial', dialog('b', 'early')));
  await watch.until('early');
  expect(watch.dialogs.state.map(({ id }) => id)).toEqual(['a', 'b']);
});

test('a user of whom nothing was told is not taken for idle', async ({ rig }) => {
  const { watch } = await watching(rig);
  await expect(watch.dialogs.until('bob is idle', (all) => all.length === 0, 50)).rejects.toThrow(
    'whether alice was told that bob is idle (last told: nothing)',
  );
});

test.for([
  ['is well-formed XML', document('full', '<d:dialog>')],
  ['the root of', '<dialog-info state="full"/>'],
])('a document is checked: %s', async ([check, body], { rig }) => {
  const { watch, notify } = await watching(rig);
  notify(2, body);
  await expect(watch.untilIdle()).rejects.toThrow(check);
});

test('notifications that come with no subscription can be watched', async ({ rig }) => {
  const { peer, alice } = await rig.facingPeer();
  const watch = new Watch(alice, request('NOTIFY').header('Event', 'lamp'), ({ text }) => text);
  for (const [callId, event, body] of [
    ['1', 'other', 'ignored'],
    ['2', 'lamp', 'on'],
  ]) {
    const headers = [`Event: ${event}`, 'Subscription-State: active', 'Content-Type: text/plain'];
    peer.request('NOTIFY', alice, { callId, headers, body });
  }
  expect(await watch.until('anything', () => true)).toBe('on');
});
