import { expect, test } from 'vitest';
import { formatVia, parseVia } from './index.ts';

test('whitespace may surround every separator', () => {
  expect(parseVia('SIP / 2.0 / tcp  [::1] : 5070 ; Branch = z9hG4bKx ; rport')).toEqual({
    transport: 'TCP',
    host: '::1',
    port: 5070,
    branch: 'z9hG4bKx',
    params: new Map(Object.entries({ branch: 'z9hG4bKx', rport: '' })),
  });
});

test.each(['::2', '[::2]'])('received=%s is read, and written, without brackets', (received) => {
  const via = parseVia(`SIP/2.0/UDP [::1];received=${received};branch=b`);
  expect(via.params.get('received')).toBe('::2');
  expect(formatVia(via)).toBe('SIP/2.0/UDP [::1];received=::2;branch=b');
});

test.each(['', 'SIP/2.0/UDP', 'SIP/2.0 host', 'SIP/2.0/UDP h:x', 'SIP/2.0/UDP a b'])('%j is no Via', (text) => {
  expect(parseVia(text)).toBeUndefined();
});

test('a branch given apart from the parameters is written', () => {
  expect(formatVia({ transport: 'ws', host: 'h', port: 1, branch: 'b', params: { rport: '' } })).toBe(
    'SIP/2.0/WS h:1;branch=b;rport',
  );
});
