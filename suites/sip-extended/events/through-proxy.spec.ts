import { expect, request, spec } from 'offhook';

const needs = { roles: ['proxy'], features: ['events'] } as const;
// A package that no server knows, so that a proxy with a presence server in it still passes it on.
const EVENT = 'x-offhook';
const type = 'text/plain';

spec(
  {
    id: 'SIP-EVENT-001',
    title: 'a SUBSCRIBE is passed on to the user, and each NOTIFY is passed back',
    rule: 'RFC 6665 §4.3; RFC 3261 §16.6',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ notification }] = await Promise.all([
      alice.subscribe(bob, EVENT),
      bob.acceptSubscription(EVENT, { type, body: 'at first' }),
    ]);
    expect(notification, 'the first NOTIFY').toHaveBody('at first');
    const [, { message }] = await Promise.all([bob.notify({ type, body: 'later on' }), alice.waitNotify()]);
    expect(message, 'the second NOTIFY').toHaveBody('later on');
  },
);

spec(
  {
    id: 'SIP-EVENT-002',
    title: 'an unsubscription follows its dialog through the proxy',
    rule: 'RFC 6665 §4.3; RFC 3261 §16.12',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([alice.subscribe(bob, EVENT), bob.acceptSubscription(EVENT, { type, body: 'state' })]);
    await alice.unsubscribe();
    await bob.waitRequest(request('SUBSCRIBE').header('Expires', /^0+$/));
  },
);

spec(
  {
    id: 'SIP-EVENT-003',
    title: 'a proxy record-routes the NOTIFY if, and only if, it did the SUBSCRIBE',
    rule: 'RFC 6665 §4.3; RFC 6665 §4.4.1',
    // It is a MUST there, but a proxy need know no more than RFC 3261, and RFC 3265 did not ask it.
    level: 'SHOULD',
    ...needs,
  },
  async ({ endpoints }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const [{ notification }, { message: subscription }] = await Promise.all([
      alice.subscribe(bob, EVENT),
      bob.acceptSubscription(EVENT, { type, body: 'state' }),
    ]);
    // A subscriber takes its route set from the NOTIFY, not from the 200.
    if (subscription.header('Record-Route') === undefined) expect(notification).not.toHaveHeader('Record-Route');
    else expect(notification, 'the NOTIFY of a record-routed SUBSCRIBE').toHaveHeader('Record-Route');
  },
);
