import { formatUri, parseNameAddress, parseUri } from '#sip';
import { expect, test } from 'vitest';
import { request, verdicts } from '../../sip/message/testing/messages.ts';
import { fc, nameAddress, sipUri, telUri } from './index.ts';
import { samplesOf, smallest, unreached } from './testing/samples.ts';

const uris = samplesOf(sipUri(), 1000);
const problemsOf = (address) => verdicts(request('OPTIONS', { 'Refer-To': address }));

test('URIs and addresses are legal', () => {
  const addresses = [...[...uris, ...samplesOf(telUri())].map((uri) => `<${uri}>`), ...samplesOf(nameAddress())];
  expect(addresses.flatMap(problemsOf)).toEqual([]);
});

test('a SIP URI means the same when it is read and written again', () => {
  const parsed = uris.map(parseUri);
  expect(parsed).not.toContain(undefined);
  expect(parsed.map((uri) => parseUri(formatUri(uri)))).toEqual(parsed);
});

test('the rare forms are reached', () => {
  const forms = { sips: /^sips:/, noUser: /^[^@]*$/, password: /:.*:.*@/, nul: /%00/, ipv6: /\[::1\]:\d/ };
  const more = { markInUser: /[;?].*@/, maddr: /;maddr=/, twoHeaders: /invalid\?.*&/, longLabel: /[a0-]{50}/ };
  expect(unreached(uris, { ...forms, ...more })).toEqual([]);
  expect(unreached(samplesOf(telUri()), { local: /#.*;phone-context=/, isub: /;isub=/, marks: /\(/ })).toEqual([]);
  const names = { tokens: /^\w+\s+\w+\s+</, escaped: /\\"/, wide: /[\u{10000}-\u{10ffff}]/u, none: /^<tel:/ };
  expect(unreached(samplesOf(nameAddress()), names)).toEqual([]);
});

test('options pin and replace the parts', () => {
  const pinned = sipUri({ scheme: 'sips', user: fc.constantFrom('a', 'b'), host: '::1', port: 5061 });
  for (const uri of samplesOf(pinned, 50)) expect(uri).toMatch(/^sips:[ab]@\[::1\]:5061(?:[;?]|$)/);
  for (const uri of samplesOf(sipUri({ user: '', port: fc.constant(undefined) }), 50))
    expect(parseUri(uri)).toMatchObject({ user: undefined, port: undefined });
  for (const text of samplesOf(nameAddress({ uri: 'sip:a@b' }), 50)) expect(parseNameAddress(text).uri).toBe('sip:a@b');
});

test('a URI shrinks to the part that matters', () => {
  expect(smallest(sipUri(), (uri) => uri.includes(';lr'))).toBe('sip:a@a.invalid;lr');
});
