import { expect, spec, type SipMessage } from 'offhook';
import { BOB_ALWAYS, BOB_WHEN_BUSY, servers } from './common.ts';

interface Entry {
  readonly uri: string;
  readonly params: ReadonlyMap<string, string>;
}

/** The values of a Diversion or a History-Info, in their order. */
function entriesOf(invite: SipMessage, header: string): Entry[] {
  const text = invite.headers(header).join(',');
  return [...text.matchAll(/<([^>]*)>([^,]*)/g)].map(([, uri = '', rest = '']) => {
    const params = [...rest.matchAll(/;\s*([\w-]+)\s*=\s*"?([^;"\s]*)/g)];
    return {
      uri,
      params: new Map(params.map(([, name = '', value = '']) => [name.toLowerCase(), value.toLowerCase()])),
    };
  });
}

/** A device may give the user as a full telephone number. */
function names({ uri }: Entry, user: string): boolean {
  return uri.split(/[@;?]/, 1)[0]?.endsWith(user) ?? false;
}

spec(
  {
    id: 'SIP-FWD-014',
    title: 'a forwarded INVITE names the forwarding user in Diversion',
    rule: 'RFC 5806 §5.4; RFC 5806 §6.1',
    level: 'SHOULD',
    roles: servers,
    features: ['diversion'],
    services: ['forwardAlways'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_ALWAYS, 'carol');

    const [, { message }] = await Promise.all([alice.makeCall(bob), carol.receiveCall()]);

    const diverters = entriesOf(message, 'Diversion').filter((entry) => names(entry, bob.user));
    expect(diverters, 'the Diversion values that name bob').not.toEqual([]);
    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-015',
    title: 'Diversion gives user-busy as the reason for forwarding on busy',
    rule: 'RFC 5806 §5.4; RFC 5806 §6.2',
    level: 'SHOULD',
    roles: servers,
    features: ['diversion'],
    services: ['forwardBusy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_WHEN_BUSY, 'carol');

    const [, , { message }] = await Promise.all([alice.makeCall(bob), bob.rejectCall(486), carol.receiveCall()]);

    expect(entriesOf(message, 'Diversion')[0]?.params.get('reason'), 'the reason in Diversion').toBe('user-busy');
    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-016',
    title: "History-Info shows that the forwarding user's address was mapped to the target",
    rule: 'RFC 7044 §9.2; RFC 7044 §10.4',
    roles: servers,
    features: ['historyInfo'],
    services: ['forwardAlways'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_ALWAYS, 'carol');

    const [, { message }] = await Promise.all([alice.makeCall(bob), carol.receiveCall()]);

    const entries = entriesOf(message, 'History-Info');
    const bobs = entries.filter((entry) => names(entry, bob.user)).flatMap(({ params }) => params.get('index') ?? []);
    expect(bobs, 'the indexes of the History-Info entries for bob').not.toEqual([]);
    const mapped = entries.find((entry) => names(entry, carol.user) && entry.params.has('mp'));
    const isTagged = entries.some(({ params }) => ['rc', 'mp', 'np'].some((tag) => params.has(tag)));
    if (isTagged) expect(bobs, "the mp of carol's entry must be an index of bob's").toContain(mapped?.params.get('mp'));
    else dut.warn('History-Info is of the older kind, with no rc, mp or np (RFC 7044 §10.4)');
    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);

spec(
  {
    id: 'SIP-FWD-017',
    title: 'History-Info records the 486 for which a call was forwarded',
    rule: 'RFC 7044 §9.3; RFC 7044 §10.2',
    roles: servers,
    features: ['historyInfo'],
    services: ['forwardBusy'],
  },
  async ({ endpoints }) => {
    const [alice, bob, carol] = await endpoints.sip('alice', BOB_WHEN_BUSY, 'carol');

    const [, , { message }] = await Promise.all([alice.makeCall(bob), bob.rejectCall(486), carol.receiveCall()]);

    expect(message).toHaveHeader('History-Info', /[?&]Reason=SIP(?:%20)*%3B(?:%20)*cause(?:%20)*%3D(?:%20)*486/i);
    await expect(alice).toHaveTwoWayAudioWith(carol);
  },
);
