import { expect, test } from 'vitest';
import { build, verdicts } from '../../sip/message/testing/messages.ts';
import { headerRules } from './header-rules.ts';
import { NOWHERE } from './hosts.ts';
import { header, headerValue } from './index.ts';
import { samplesOf, unreached } from './testing/samples.ts';

const NAMES = Object.keys(headerRules(NOWHERE));
const ROUTING = ['Via', 'Contact', 'From', 'To', 'Route', 'Record-Route'];
const rows = samplesOf(header(), 2500);

test('any of the 57 headers comes, legal, and is read back as it was written', () => {
  expect(new Set(rows.map(({ name }) => name)).size).toBe(57);
  const messages = rows.map(({ name, value }) => build('SIP/2.0 100 Trying', { [name]: value }));
  expect(messages.flatMap(verdicts)).toEqual([]);
  expect(rows.filter(({ name, value }, index) => messages[index].header(name) !== value)).toEqual([]);
});

test('a header that does not route names no port, and no host but 127.0.0.1 or one that is invalid', () => {
  const URI_HOST = /(?:sips?:(?:[^@<>"\s]*@)?|https?:\/\/)([^;?>/"\s,]+)/gi;
  const others = rows.filter(({ name }) => !ROUTING.includes(name));
  const hosts = others.flatMap(({ value }) => [...value.matchAll(URI_HOST)].map(([, host]) => host));
  expect(hosts.length).toBeGreaterThan(300);
  expect(hosts.filter((host) => !/\.invalid$|^127\.0\.0\.1$/.test(host))).toEqual([]);
});

test('a host that is given is the only one', () => {
  const text = samplesOf(header(undefined, { host: 'lab.test' }), 500).map(({ value }) => value);
  expect(unreached(text, { given: /@lab\.test/, usual: /invalid|127\.0\.0\.1|::1/ })).toEqual(['usual']);
});

test.for(
  Object.entries({
    Via: { spaced: /SIP\s\//, list: /,\s?SIP/, received: /received\s?=\s?::/, quoted: /=\s?"/ },
    From: { bare: /^sip:/, tel: /tel:/, capitals: /TAG/, oddTag: /tag=[^;]*[`%~]/ },
    'User-Agent': { nested: /\([^)]*\([^)]*\(/, escaped: /\\\)/ },
    Authorization: { protected: /nc\s?=/, otherScheme: /^X-/ },
    Accept: { empty: /^$/, any: /\*\/\*/, quality: /q=1\.000/ },
    Expires: { large: /^\d{10}$/, padded: /^00/ },
    'Call-ID': { separators: /[<"\\]/ },
  }),
)('the rare forms of %s are reached', ([name, forms]) => {
  expect(unreached(samplesOf(headerValue(name), 400), forms)).toEqual([]);
});

test('a header that has no grammar is refused', () => {
  const known = `It knows ${NAMES.toSorted().join(', ')}.`;
  expect(() => header('Subjekt')).toThrow(`header has no grammar for "Subjekt". ${known}`);
  expect(() => headerValue('constructor')).toThrow('headerValue has no grammar for "constructor"');
  expect(() => headerValue()).toThrow('headerValue has no grammar for "undefined"');
});
