import { expect, request, spec } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { isStillShown, PIDF, PRESENCE_SERVERS, publication, publishNote, untilShown, watchNotes } from './presence.ts';
import { ask } from './subscribing.ts';

const needs = { roles: PRESENCE_SERVERS, features: ['presence'] } as const;

spec(
  {
    id: 'SIP-PRES-001',
    title: 'a new watcher is shown the presence that was published',
    rule: 'RFC 6665 §4.2.1.2; RFC 3856 §6.7; RFC 3903 §6',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const published = await publishNote(bob);
    await untilShown(await watchNotes(alice, bob), published);
  },
);

spec(
  {
    id: 'SIP-PRES-002',
    title: 'every watcher is told when presence is published',
    rule: 'RFC 6665 §4.2.2; RFC 3856 §6.7',
    level: 'SHOULD',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const watches = [await watchNotes(alice, bob), await watchNotes(carol, bob)];
    const published = await publishNote(bob);
    for (const watch of watches) await untilShown(watch, published);
  },
);

spec(
  {
    id: 'SIP-PRES-003',
    title: 'a subscriber who names no format is notified in PIDF',
    rule: 'RFC 3856 §6.7; RFC 3856 §6.5',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await publishNote(bob);
    const { notification: first } = await alice.subscribe(bob, 'presence');
    const told = first?.body.length ? first : (await alice.waitNotify({ match: request('NOTIFY').body() })).message;
    expect(told.contentType, 'the type of the presence document').toBe(PIDF);
  },
);

spec(
  {
    id: 'SIP-PRES-004',
    title: 'presence is not shown to a subscriber who cannot prove who it is',
    rule: 'RFC 3856 §6.6.1',
    roles: PRESENCE_SERVERS,
    features: ['presence', 'auth'],
  },
  async ({ endpoints }) => {
    const [alice, bob, stranger] = await endpoints.sip('alice', 'bob', { name: 'stranger', register: false });
    const published = await publishNote(bob);
    await untilShown(await watchNotes(alice, bob), published);
    // It may be refused, or be accepted and told nothing true (RFC 3856 §6.6.2).
    const { notification } = await stranger.subscribe(bob, 'presence', { authenticate: false, expect: FINAL });
    expect(notification?.text ?? '', 'what a subscriber with no credentials is told').not.toContain(published.note);
    await stranger.waitNothing(request('NOTIFY').body(new RegExp(published.note)), '1s');
  },
);

spec(
  { id: 'SIP-PRES-005', title: 'a modification takes the place of the state before it', rule: 'RFC 3903 §6', ...needs },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const first = await publishNote(bob);
    const second = await publishNote(bob, { tag: first.tag });
    const notes = await untilShown(await watchNotes(alice, bob), second);
    expect(notes, 'the notes after the modification').not.toContain(first.note);
  },
);

spec(
  {
    id: 'SIP-PRES-006',
    title: 'a refresh, which has no body, keeps the published state',
    rule: 'RFC 3903 §6',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const published = await publishNote(bob);
    const response = await ask(bob, publication(published.tag).header('Expires', published.asked));
    expect(response, 'the response to the refresh').toHaveStatus('2xx');
    await untilShown(await watchNotes(alice, bob), published);
  },
);

spec(
  { id: 'SIP-PRES-007', title: 'a PUBLISH with Expires 0 removes the published state', rule: 'RFC 3903 §6', ...needs },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const published = await publishNote(bob);
    await untilShown(await watchNotes(alice, bob), published);
    await alice.unsubscribe();
    const response = await ask(bob, publication(published.tag).header('Expires', 0));
    expect(response, 'the response to the removal').toHaveStatus('2xx');
    expect(await isStillShown(alice, bob, published), 'whether the state is shown after its removal').toBe(false);
  },
);
