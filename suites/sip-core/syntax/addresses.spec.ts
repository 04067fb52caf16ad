import { expect, spec } from 'offhook';
import { Probe } from './probe.ts';

spec(
  { id: 'SIP-SYN-022', title: 'an address may stand without angle brackets', rule: 'RFC 3261 §20.10', level: 'SHOULD' },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    // The tag then follows the URI directly, and still belongs to the header.
    await probe.expectUnderstood(probe.request.tamper((text) => text.replaceAll(/^(From|To): .*<(.*)>/gm, '$1: $2')));
  },
);

spec(
  {
    id: 'SIP-SYN-023',
    title: 'a quoted display name may hold escaped quotes and separators',
    rule: 'RFC 3261 §25.1; RFC 4475 §3.1.1.1',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('To', String.raw`"Desk \"4\", <left>;tag=no \\" <${probe.uri}>`));
  },
);

spec(
  {
    id: 'SIP-SYN-024',
    title: 'a display name may be several words without quotes',
    rule: 'RFC 3261 §20.10; RFC 4475 §3.1.1.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('To', `Night-desk no.4 O'Hara 100% <${probe.uri}>`));
  },
);

spec(
  {
    id: 'SIP-SYN-025',
    title: 'a display name needs no space before its address',
    rule: 'RFC 3261 §20.10; RFC 4475 §3.1.1.6',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.header('To', `Reception<${probe.uri}>`));
  },
);

spec(
  {
    id: 'SIP-SYN-026',
    title: 'a display name in UTF-8 is accepted, and comes back unchanged',
    rule: 'RFC 3261 §25.1; RFC 3261 §8.2.6.2',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const name = 'Åsa Øberg 受付 📞';
    const { response } = await probe.expectUnderstood(
      probe.request.header('From', `"${name}" <${probe.party.uri}>;tag=utf8`),
    );
    expect(response?.from?.name, 'the display name in the From of the response').toBe(name);
  },
);

spec(
  {
    id: 'SIP-SYN-027',
    title: 'an escaped character in the Request-URI stands for the character',
    rule: 'RFC 3261 §19.1.4; RFC 4475 §3.1.1.3',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    if (!probe.succeeds) fixtures.dut.skip('The device refuses OPTIONS for a user whom it knows too.');
    const escaped = probe.uri.replace(/[a-z\d](?=@)/i, (last) => `%${Buffer.from(last).toString('hex')}`);
    if (escaped === probe.uri) fixtures.dut.skip('The user does not end in a letter or a digit.');
    await probe.expectUnderstood(probe.request.uri(escaped));
  },
);

spec(
  {
    id: 'SIP-SYN-028',
    title: 'the scheme of a URI is understood in any letter case',
    rule: 'RFC 3261 §19.1.4',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    await probe.expectUnderstood(probe.request.uri(probe.uri.replace('sip', 'SiP')));
  },
);

spec(
  {
    id: 'SIP-SYN-029',
    title: 'unknown parameters of the Request-URI are ignored',
    rule: 'RFC 3261 §19.1.1; RFC 4475 §3.1.1.1',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    if (probe.usual === 404) fixtures.dut.skip('The device finds no user for the plain Request-URI either.');
    await probe.expectUnderstood(probe.request.uri(`${probe.uri};x-flag;x-floor=3%2f4`));
  },
);

spec(
  {
    id: 'SIP-SYN-030',
    title: 'the user part of a URI may hold semicolons and other separators',
    rule: 'RFC 3261 §19.1.2; RFC 4475 §3.1.1.9',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    // It is in Reply-To and Contact, where no device has cause to know the user.
    const address = `<${probe.party.contact.replace('@', ';ext=4,5?/&+$%40home@')}>`;
    await probe.expectUnderstood(probe.request.header('Contact', address).header('Reply-To', address));
  },
);

spec(
  {
    id: 'SIP-SYN-031',
    title: 'To may hold a URI of an unknown scheme',
    rule: 'RFC 3261 §8.2.2.1; RFC 4475 §3.3.4',
    level: 'SHOULD',
  },
  async (fixtures) => {
    const probe = await Probe.open(fixtures);
    const request = probe.request.header('To', '<x-room:west/12>');
    const { status } = await probe.send(request);
    if (status === 403) fixtures.dut.skip('The device refuses this To by policy, as it may.');
    expect(status, 'the answer, beside that to the plain request').toBe(probe.usual);
  },
);
