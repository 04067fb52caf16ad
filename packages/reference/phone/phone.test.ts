import { Cast, DEFAULT_SETTINGS, Session } from '#core';
import { SipHost, SipMessage } from '#sip';
import { expect, onTestFinished, test } from 'vitest';
import { WirePeer } from '../../../test/support/wire-peer.ts';
import { Phone } from './phone.ts';

async function openPhone() {
  const session = new Session({ detail: false });
  onTestFinished(() => session.close(true));
  const host = await SipHost.open(
    { host: '127.0.0.1', domain: 'a', direct: true },
    session.clock,
    DEFAULT_SETTINGS.sip,
  );
  return new Phone(new Cast(session), host, '');
}

test('methods that a peer makes up leave no counter behind', async () => {
  const phone = await openPhone();
  phone.record('received', SipMessage.create('MADEUP sip:a SIP/2.0', []), undefined, false);
  expect(phone.session.journal.counters.get('sip.received.MADEUP')).toBe(0);
});

test('a transfer that breaks off leaves no subscription behind', async () => {
  const [phone, peer] = [await openPhone(), await WirePeer.open()];
  onTestFinished(() => peer.close());
  const number = { uri: 'sip:phone@a', contact: `sip:phone@127.0.0.1:${phone.host.advertised.port}` };
  const isLive = () => phone.legs.all.some(({ live }) => live);
  peer.request('REFER', number, { headers: [`Refer-To: <sip:x@${peer.address}>`] });
  const notify = await peer.next('NOTIFY');
  expect(isLive()).toBe(true);
  notify.reply(500);
  await expect.poll(isLive, { timeout: 20_000 }).toBe(false);
});
