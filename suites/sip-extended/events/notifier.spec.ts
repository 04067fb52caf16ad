import { expect, request, spec, subscribe } from 'offhook';
import { FINAL } from 'offhook/procedures';
import { PIDF, PRESENCE_SERVERS, publishNote, untilShown, watchNotes } from './presence.ts';
import { ask, grantedBy, NOTIFIER, resubscribe, subjectAt, subscribeByHand, TERMINATED } from './subscribing.ts';

spec(
  {
    id: 'SIP-EVENT-010',
    title: 'an accepted subscription is confirmed at once by a NOTIFY in its dialog',
    rule: 'RFC 6665 §4.2.1.2; RFC 6665 §4.4.1',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const { alice, resource, event } = await subjectAt(dut, endpoints);
    const { message, notification } = await alice.subscribe(resource, event);
    expect(notification?.from?.tag, "the NOTIFY's From tag, which the 2xx gave in To").toBe(message.to?.tag);
  },
);

spec(
  {
    id: 'SIP-EVENT-011',
    title: 'a subscription is granted for no longer than was asked',
    rule: 'RFC 6665 §4.2.1.1; RFC 6665 §3.1.1',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const { asked, response } = await subscribeByHand(await subjectAt(dut, endpoints), 30);
    expect(response).toHaveStatus('2xx');
    expect(response).toHaveHeader('Expires');
    expect(grantedBy(response), 'the Expires that was granted').toBeLessThanOrEqual(asked);
  },
);

spec(
  {
    id: 'SIP-EVENT-012',
    title: 'a NOTIFY tells how much of the subscription is left, and does not lengthen it',
    rule: 'RFC 6665 §4.2.2',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const { alice, resource, event } = await subjectAt(dut, endpoints);
    const { message, notification } = await alice.subscribe(resource, event);
    expect(notification).toHaveHeader('Subscription-State', /^(?:active|pending)\b/i);
    const left = /;\s*expires\s*=\s*(\d+)/i.exec(notification?.header('Subscription-State') ?? '')?.[1];
    // RFC 3265 §3.2.2, which many notifiers still follow, only recommends the parameter.
    if (left === undefined) dut.warn('Subscription-State has no expires (RFC 6665 §4.2.2)');
    else expect(Number(left), 'the expires of Subscription-State').toBeLessThanOrEqual(grantedBy(message));
  },
);

spec(
  {
    id: 'SIP-EVENT-013',
    title: 'a refresh is accepted, and confirmed by another NOTIFY',
    rule: 'RFC 6665 §4.2.1.2; RFC 6665 §4.2.1.4',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const subject = await subjectAt(dut, endpoints);
    const { alice, resource, event } = subject;
    const { message } = await alice.subscribe(resource, event);
    // A second NOTIFY may follow the first of itself, and must not pass for the one that the refresh is owed.
    const refresh = subscribe().header('Event', event).header('Expires', grantedBy(message));
    await alice.sendRequest(refresh, { dialog: message, authenticate: true, delay: '500ms', clearQueue: true });
    await alice.waitResponse('2xx').waitNotify({ match: request('NOTIFY').header('Call-ID', message.callId ?? '') });
  },
);

spec(
  {
    id: 'SIP-EVENT-014',
    title: 'unsubscribing brings a last NOTIFY, which says terminated',
    rule: 'RFC 6665 §4.2.1.4; RFC 6665 §4.1.2.3',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const { alice, resource, event } = await subjectAt(dut, endpoints);
    await alice.subscribe(resource, event).unsubscribe();
  },
);

spec(
  {
    id: 'SIP-EVENT-015',
    title: 'a SUBSCRIBE with Expires 0 fetches the state, and leaves no subscription',
    rule: 'RFC 6665 §4.4.3; RFC 6665 §4.2.1.2',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const subject = await subjectAt(dut, endpoints);
    const { response } = await subscribeByHand(subject, 0);
    expect(response, 'the response to the fetch').toHaveStatus('2xx');
    await subject.alice.waitNotify({ match: TERMINATED });
  },
);

spec(
  {
    id: 'SIP-EVENT-016',
    title: 'a SUBSCRIBE to an unknown event package is refused with 489',
    rule: 'RFC 6665 §4.2.1.1',
    level: 'SHOULD',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const { alice, resource, event } = await subjectAt(dut, endpoints);
    await alice.subscribe(resource, event);
    expect(await ask(alice, subscribe(resource).header('Event', 'x-offhook-unknown'))).toHaveStatus(489);
  },
);

spec(
  {
    id: 'SIP-EVENT-017',
    title: 'a refresh of a subscription that has ended is refused with 481',
    rule: 'RFC 3261 §12.2.2; RFC 6665 §4.4.1',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const subject = await subjectAt(dut, endpoints);
    const { alice, resource, event } = subject;
    const { message } = await alice.subscribe(resource, event);
    await alice.unsubscribe().sleep('500ms');
    const response = await resubscribe(subject, message, 600);
    // A device may instead take the dialog up again, and must then notify.
    if (response.status < 300)
      await alice.waitNotify({ match: request('NOTIFY').header('Subscription-State', /^[ap]/i) });
    else expect(response, 'the refusal of the refresh').toHaveStatus(481);
  },
);

spec(
  {
    id: 'SIP-EVENT-018',
    title: 'a NOTIFY that is answered with 481 ends the subscription',
    rule: 'RFC 6665 §4.2.2',
    roles: PRESENCE_SERVERS,
    features: ['presence'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    const { response } = await subscribeByHand({ alice, resource: bob, event: 'presence' }, 600);
    expect(response).toHaveStatus('2xx');
    await alice.waitRequest('NOTIFY').sendResponse(481).sleep('500ms');
    const control = await watchNotes(carol, bob);
    const published = await publishNote(bob);
    await untilShown(control, published);
    await alice.waitNothing(request('NOTIFY').body(new RegExp(published.note)), '1s');
  },
);

spec(
  {
    id: 'SIP-EVENT-019',
    title: 'a subscriber that has unsubscribed is told of no later change',
    rule: 'RFC 6665 §4.4.1; RFC 6665 §4.2.1.4',
    roles: PRESENCE_SERVERS,
    features: ['presence'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', 'bob', 'carol');
    await alice.subscribe(bob, 'presence', { accept: PIDF }).unsubscribe();
    const control = await watchNotes(carol, bob);
    const published = await publishNote(bob);
    await untilShown(control, published);
    await alice.waitNothing(request('NOTIFY').body(new RegExp(published.note)), '1s');
  },
);

spec(
  {
    id: 'SIP-EVENT-020',
    title: 'a notifier lists its event packages in the answer to OPTIONS',
    rule: 'RFC 6665 §4.4.4',
    level: 'SHOULD',
    roles: ['b2bua'],
    features: ['dialogEvents'],
  },
  async ({ endpoints, dut }) => {
    const [alice] = await endpoints.sip('alice');
    const { message } = await alice.sendOptions(undefined, { expect: FINAL });
    if (message.status >= 300) dut.skip(`The device answers OPTIONS with ${message.status}.`);
    expect(message).toHaveHeader('Allow-Events', 'dialog');
  },
);
