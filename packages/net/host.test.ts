import { expect, test } from 'vitest';
import { isLoopback, sameHost } from './host.ts';

test.each(['127.0.0.1', '127.9.8.7', '::1', '[::1]', '0:0:0:0:0:0:0:1', '::ffff:7f00:1', 'LocalHost.', 'a.localhost'])(
  '%s is loopback',
  (host) => expect(isLoopback(host)).toBe(true),
);

test.each([
  '128.0.0.1',
  '0.0.0.0',
  '::',
  '::2',
  '',
  '127.example.com',
  '127.0.0.1.example.com',
  'notlocalhost',
  'localhost.example.com',
])('"%s" is not loopback', (host) => expect(isLoopback(host)).toBe(false));

test.each([
  ['2001:DB8:0:0:0:0:0:1', '[2001:db8::1]'],
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['::FFFF:c000:0201', '192.0.2.1'],
  ['fe80::1%eth0', 'fe80::1'],
  ['Example.COM.', 'example.com'],
])('%s is the same host as %s', (first, second) => expect(sameHost(first, second)).toBe(true));

test.each([
  ['::1', '127.0.0.1'],
  ['localhost', '127.0.0.1'],
  ['2001:db8::1', '2001:db8::1:0'],
  ['::192.0.2.1', '192.0.2.1'],
])('%s is not the same host as %s', (first, second) => expect(sameHost(first, second)).toBe(false));
