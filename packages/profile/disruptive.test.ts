import { expect, test } from 'vitest';
import { UsageError } from '#core';
import { checkProfile, requireDisruptive } from './index.ts';

async function guard(host, outboundProxy, allowDisruptive) {
  const profile = await checkProfile({ role: 'proxy', sip: host && { host, outboundProxy }, allowDisruptive });
  return () => requireDisruptive(profile, 'Fuzzing');
}

test.for([
  ['127.8.0.1'],
  ['[::1]'],
  ['LocalHost'],
  ['127.0.0.1', 'sips:a;b@[::1]:5061;lr'],
  ['::1', 'sip:localhost:5070;maddr=127.0.0.2'],
])('%j needs no leave', async ([host, proxy]) => {
  expect(await guard(host, proxy)).not.toThrow();
});

test.for([
  ['192.0.2.1', undefined, '192.0.2.1 is not a loopback address'],
  ['127.0.0.1.example.com', undefined, '127.0.0.1.example.com is not'],
  ['192.0.2.1', 'sip:127.0.0.1', '192.0.2.1 is not'],
  ['127.0.0.1', 'sip:127.0.0.1@sbc.example.com:5060', 'sbc.example.com in sip.outboundProxy'],
  ['127.0.0.1', 'sip:[2001:db8::1]', '[2001:db8::1] in'],
  ['127.0.0.1', 'sip:127.0.0.1;lr;MADDR=192.0.2.1', '192.0.2.1 in'],
  ['127.0.0.1', 'sip:127.0.0.1;maddr=127.0.0.1;%6daddr=192.0.2.1', '192.0.2.1 in'],
  [undefined, undefined, 'the profile has no sip.host'],
])('%j needs allowDisruptive', async ([host, proxy, text]) => {
  const refused = await guard(host, proxy);
  expect(refused).toThrow(UsageError);
  expect(refused).toThrow(text);
  expect(refused).toThrow(/^Fuzzing .* set allowDisruptive: true/);
  expect(await guard(host, proxy, true)).not.toThrow();
});
