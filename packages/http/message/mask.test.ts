import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Masker } from './mask.ts';

const masker = new Masker(['p@ss "wörd"&', '1001']);

test.each([
  ['/login?user=a&password=b%20c&next=1', '/login?user=a&password=***&next=1'],
  ['user%5Bpwd%5D=b&userPin=1&api_key=c&bypass=1&ping=2', 'user%5Bpwd%5D=***&userPin=***&api_key=***&bypass=1&ping=2'],
  ['data=%7B%22secret%22%3A%22b%22%7D', 'data=%7B%22secret%22%3A%22***%22%7D'],
  ['[account]\nsip.password = b c\nname = d', '[account]\nsip.password = ***\nname = d'],
  ['{ "password": "a\\"b", "pin": 12, "id": 3 }', '{ "password": "***", "pin": "***", "id": 3 }'],
  [
    '{"secrets":{"a":["b"],"c":1},"d":[{"token":"e"},"f"]}',
    '{"secrets":{"a":["***"],"c":"***"},"d":[{"token":"***"},"f"]}',
  ],
  ['{"pass\\u0077ord":"b","hasPassword":true}', '{"pass\\u0077ord":"***","hasPassword":true}'],
  ['{"inner":"{\\"password\\":\\"b\\"}"}', '{"inner":"{\\"password\\":\\"***\\"}"}'],
  ['{"pin": 12, "password": "cut sho', '{"pin": "***", "password": "***'],
  ['<w:Password t="a">b</w:Password><pin/>c', '<w:Password t="a">***</w:Password><pin/>c'],
  ["<secret><![CDATA[<b>]]></secret><u pwd='b\"'/>", "<secret>***</secret><u pwd='***'/>"],
  ['<param name="password" value="b"/>', '<param name="password" value="***"/>'],
  ['form-data; name="password"\r\n\r\nb\r\n--x', 'form-data; name="password"\r\n\r\n***\r\n--x'],
  ['at https://a:b@pbx/ or sip:a:b@pbx, not sip:a@pbx:5060', 'at https://***@pbx/ or sip:***@pbx, not sip:a@pbx:5060'],
])('a field named like a secret is masked in %j', (text, masked) => expect(masker.text(text)).toBe(masked));

test.each([
  ['wrong: p@ss "wörd"&.', 'wrong: ***.'],
  ['/a/p@ss%20%22w%C3%B6rd%22&/b', '/a/***/b'],
  ['q=p%40ss+%22w%c3%b6rd%22%26', 'q=***'],
  ['<a>p@ss &quot;w&#246;rd&quot;&amp;</a>', '<a>***</a>'],
  ['["p@ss \\"w\\u00f6rd\\"\\u0026"]', '["***"]'],
  ['{"a":1001,"b":210013}', '{"a":"***","b":210013}'],
])('a known secret is masked in %j', (text, masked) => expect(masker.text(text)).toBe(masked));

test('a password that is itself a field name does not uncover that field', () => {
  expect(new Masker(['password']).text('password=other')).toBe('***=***');
});

test.each([
  ['Authorization', 'Basic YTpi', 'Basic ***'],
  ['proxy-authorization', 'bearer a.b', 'bearer ***'],
  ['Authorization', 'bare key', '***'],
  ['Authorization', 'Digest uri="/?pin=1", response="0f", nc=1', 'Digest uri="/?pin=***", response="***", nc=1'],
  ['Cookie', 'a=b=; c=d; e', 'a=***; c=***;***'],
  ['Set-Cookie', 'a=b; Path=/', 'a=***; Path=/'],
  ['X-Auth-Token', 'a', '***'],
  ['Location', '/a?token=b', '/a?token=***'],
  ['Content-Length', '1001', '1001'],
])('%s: %s', (name, value, masked) => expect(masker.header(name, value)).toBe(masked));

test('JSON stays JSON, and loses any password under any name', () => {
  const password = fc.string({ minLength: 4, unit: 'grapheme' }).map((text) => `Zq${text}Qz`);
  fc.assert(
    fc.property(password, fc.jsonValue(), (secret, other) => {
      const masked = new Masker([secret]).text(JSON.stringify({ said: `no ${secret}`, other, pwd: 'x' }));
      expect(JSON.parse(masked)).toMatchObject({ said: 'no ***', pwd: '***' });
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  'a',
  '"',
  '\\"',
  '<',
  '<a ',
  '[',
  '{"a":',
  'pin=',
  '=%',
  ' ',
  '://a:',
  'sip:',
  '; name="pin"\r\n',
  '<pin><![CDATA[',
])('a mebibyte of %j does not stall the masking of what stands before it', (unit) => {
  const filler = unit.repeat(2 ** 20 / unit.length);
  expect(masker.text(`[ 1001 ${filler}`).slice(0, 5)).toBe('[ ***');
});
