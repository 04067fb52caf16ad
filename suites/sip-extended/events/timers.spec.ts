import { expect, spec, type Dut, type SipMessage } from 'offhook';
import { isStillShown, PRESENCE_SERVERS, publication, publishNote, untilShown, watchNotes } from './presence.ts';
import { askFor, grantedBy, NOTIFIER, resubscribe, subjectAt, subscribeByHand, TERMINATED } from './subscribing.ts';

const SHORT = 3;
const LONGEST_WAIT = 60;
/** A server may look for what has expired only now and then. */
const GRACE = 10;

/** The seconds that the device has granted, if they are few enough to wait for. */
function shortGrant(dut: Dut, response: SipMessage): number {
  expect(response).toHaveStatus('2xx');
  expect(response).toHaveHeader('Expires');
  const granted = grantedBy(response);
  if (granted > LONGEST_WAIT) dut.skip(`The device grants no less than ${granted} s, which is too long to wait for.`);
  return granted;
}

spec(
  {
    id: 'SIP-EVENT-030',
    title: 'a subscription that is not refreshed ends with a NOTIFY that says timeout',
    rule: 'RFC 6665 §4.2.1.4',
    level: 'SHOULD',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const subject = await subjectAt(dut, endpoints);
    const granted = shortGrant(dut, (await subscribeByHand(subject, SHORT)).response);
    const deadline = Date.now() + (granted + GRACE) * 1000;
    let last = (await subject.alice.waitNotify()).message;
    while (!last.hasToken('Subscription-State', 'terminated')) {
      const wait = { timeout: Math.max(1, deadline - Date.now()), resolve: { Timeout: 'SUCCESS' } } as const;
      const next = await subject.alice.waitNotify(wait).allow('Timeout');
      expect(next.output, `the wait for a last NOTIFY, until ${GRACE} s after the expiry`).toBe('OK');
      last = next.message as SipMessage;
    }
    expect(last).toHaveHeader('Subscription-State', /;\s*reason\s*=\s*timeout\b/i);
  },
);

spec(
  {
    id: 'SIP-EVENT-031',
    title: 'a refreshed subscription outlives its first interval',
    rule: 'RFC 6665 §4.2.1.4',
    ...NOTIFIER,
  },
  async ({ endpoints, dut }) => {
    const subject = await subjectAt(dut, endpoints);
    const { alice } = subject;
    const { response: message } = await subscribeByHand(subject, SHORT + 1);
    const granted = shortGrant(dut, message);
    await alice.waitNotify();
    const refreshed = await resubscribe(subject, message, 600);
    expect(refreshed, 'the response to the refresh').toHaveStatus('2xx');
    if (grantedBy(refreshed) < granted + GRACE)
      dut.skip('The device grants a refresh little more than the first time.');
    await alice.waitNotify().waitNothing(TERMINATED, (granted + 1) * 1000);
    expect(await resubscribe(subject, message, 600), 'a refresh after the first interval').toHaveStatus('2xx');
  },
);

spec(
  {
    id: 'SIP-PRES-020',
    title: 'published state that is not refreshed runs out',
    rule: 'RFC 3903 §6; RFC 3903 §3',
    roles: PRESENCE_SERVERS,
    features: ['presence'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    const published = await publishNote(bob);
    await untilShown(await watchNotes(alice, bob), published);
    await alice.unsubscribe();
    // Shortened only now, so that it cannot run out before it has been seen.
    const { response } = await askFor(bob, publication(published.tag), SHORT);
    await alice.sleep((shortGrant(dut, response) + 1) * 1000);
    expect(await isStillShown(alice, bob, published), 'whether the state is shown after its expiry').toBe(false);
  },
);
