// Our procedures with Kamailio as their peer, or between the parties.
import { publish, request } from '#sip';
import { expect } from 'vitest';
import { PASSWORD } from './harness/kamailio.ts';
import { expectPass, test } from './harness/lab.ts';

const PIDF = 'application/pidf+xml';

async function registered(rig, network, ...names) {
  const parties = [];
  for (const user of names) parties.push(await rig.open(user, network, { account: { user, password: PASSWORD } }));
  await Promise.all(parties.map((party) => party.register()));
  return parties;
}

function presenceOf({ uri }, basic) {
  const tuple = `<tuple id="desk"><status><basic>${basic}</basic></status></tuple>`;
  return `<?xml version="1.0"?><presence xmlns="urn:ietf:params:xml:ns:pidf" entity="${uri}">${tuple}</presence>`;
}

async function published(party, state, builder = publish()) {
  const { message } = await party
    .sendRequest(builder.header('Event', 'presence').body(PIDF, presenceOf(party, state)), { authenticate: true })
    .waitResponse(200);
  return message.header('SIP-ETag');
}

test.for(['udp', 'tcp', 'tls', 'ws'])(
  'what we publish is notified to our watcher, over %s',
  async (transport, { rig, peers }) => {
    const [alice, bob] = await registered(rig, (await peers.kamailio()).sip(transport), 'alice', 'bob');
    const tag = await published(bob, 'open');
    const { notification } = await alice.subscribe(bob, 'presence', { accept: PIDF });
    expect(notification.text).toContain('<basic>open</basic>');
    await published(bob, 'closed', publish().header('SIP-If-Match', tag));
    expect((await alice.waitNotify()).message.text).toContain('<basic>closed</basic>');
    expect((await alice.unsubscribe()).message.header('Subscription-State')).toMatch(/^terminated/);
    await expectPass(rig);
  },
);

test('a subscription and a binding are refreshed before Kamailio drops them', async ({ rig, peers }) => {
  const [alice] = await registered(rig, (await peers.kamailio()).sip(), 'alice');
  const { message: binding } = await alice.register({ expires: 10 });
  const { message: subscription } = await alice.subscribe('bob', 'presence', { expires: 10 });
  expect([binding.contacts[0].params.get('expires'), subscription.header('Expires')]).toEqual(['10', '10']);
  await alice.waitNotify({ match: request('NOTIFY').header('Subscription-State', /^active/) });
  // The refresh came after 8 s, so this outlasts what was first granted.
  const { message } = await alice.sleep('3s').fetchBindings();
  expect(message.contacts.map(({ uri }) => uri)).toEqual([alice.contact]);
  await alice.unsubscribe();
  await expectPass(rig);
});

test.for([
  ['MD5', 'auth'],
  ['MD5', 'none'],
  ['SHA-256', 'auth'],
])('Kamailio accepts our %s digest with qop %s', async ([algorithm, qop], { rig, peers }) => {
  const [alice, bob] = await registered(rig, (await peers.kamailio({ algorithm, qop })).sip(), 'alice', 'bob');
  const [{ call }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  const credentials = call.invite.header('Proxy-Authorization');
  expect(credentials).toContain(`algorithm=${algorithm}`);
  expect(/qop=([\w-]+)/.exec(credentials)?.[1] ?? 'none').toBe(qop);
  await expectPass(rig);
});

test('Kamailio takes our client certificate, and nobody without one', async ({ rig, peers }) => {
  const kamailio = await peers.kamailio({ clientCertificates: true });
  const network = kamailio.sip('tls');
  const tls = { ...network.tls, ...kamailio.certificates.client };
  const [alice, bob] = await registered(rig, { ...network, tls }, 'alice', 'bob');
  await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  await expectPass(rig);
  const carol = await rig.configure().open('carol', network, { account: { user: 'carol', password: PASSWORD } });
  expect(await rig.failureOf(carol.register())).toContain('Transport Failure');
});

test('a domain is reached through Kamailio as an outbound proxy', async ({ rig, peers }) => {
  const { port } = await peers.kamailio();
  const network = { host: 'pbx.test', outboundProxy: `sip:127.0.0.1:${port};transport=tcp` };
  const [alice, bob] = await registered(rig, network, 'alice', 'bob');
  const [, { message }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  expect(message.to.uri).toBe('sip:bob@pbx.test');
  await Promise.all([bob.endCall(), alice.waitEndCall()]);
  await expectPass(rig);
});

test('we take up a session timer that Kamailio adds to the INVITE', async ({ rig, peers }) => {
  const kamailio = await peers.kamailio({ switches: ['SESSION_TIMERS'] });
  const [alice, bob] = await registered(rig, kamailio.sip(), 'alice', 'bob');
  const [{ call, message: answer }] = await Promise.all([alice.makeCall(bob), bob.receiveCall()]);
  const { message: refresh } = await alice.hold();
  expect([call.invite, answer, refresh].map((message) => message.header('Session-Expires'))).toEqual([
    undefined,
    '1800;refresher=uac',
    '1800;refresher=uac',
  ]);
  await expectPass(rig);
});

test('PRACK, UPDATE and an attended transfer pass through Kamailio, across transports', async ({ rig, peers }) => {
  const kamailio = await peers.kamailio();
  const [alice] = await registered(rig, kamailio.sip('udp'), 'alice');
  const [bob] = await registered(rig, kamailio.sip('tls'), 'bob');
  const [carol] = await registered(rig, kamailio.sip('ws'), 'carol');
  await Promise.all([alice.makeCall(bob, { reliable: true }), bob.receiveCall({ earlyMedia: true })]);
  await bob.hold({ method: 'UPDATE' });
  expect(alice.calls[0].held).toBe(true);
  await Promise.all([bob.makeCall(carol), carol.receiveCall()]);
  await Promise.all([bob.attendedTransfer(), alice.followTransfer(), carol.receiveCall()]);
  await expect.poll(() => bob.calls.map(({ state }) => state)).toEqual(['ended', 'ended']);
  const { call } = await carol.endCall();
  expect(call.remoteUri).toBe(alice.uri);
  await expectPass(rig);
});
