import { Cast, DEFAULT_SETTINGS, Session } from '#core';
import { SipHost, SipMessage } from '#sip';
import { expect, onTestFinished, test } from 'vitest';
import { Phone } from './phone.ts';

test('methods that a peer makes up leave no counter behind', async () => {
  const session = new Session({ detail: false });
  onTestFinished(() => session.close(true));
  const host = await SipHost.open(
    { host: '127.0.0.1', domain: 'a', direct: true },
    session.clock,
    DEFAULT_SETTINGS.sip,
  );
  const phone = new Phone(new Cast(session), host, '');
  phone.record('received', SipMessage.create('MADEUP sip:a SIP/2.0', []), undefined, false);
  expect(session.journal.counters.get('sip.received.MADEUP')).toBe(0);
});
