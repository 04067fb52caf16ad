import { lookup } from 'node:dns/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { formatAddress } from '#core';
import { locate, MAX_CANDIDATES } from './locate.ts';
import { addressRecord, naptrRecord, srvRecord, startDnsServer } from './testing/dns-server.ts';

vi.mock('node:dns/promises', async (original) => ({ ...(await original()), lookup: vi.fn() }));

const DOMAIN = 'example.test';
const ADDRESSES = [
  addressRecord(DOMAIN, '127.0.0.10'),
  addressRecord('one.test', '127.0.0.11'),
  addressRecord('two.test', '127.0.0.12'),
];
const SERVICES = [
  srvRecord(`_sip._udp.${DOMAIN}`, 'one.test', 6001),
  srvRecord(`_sip._tcp.${DOMAIN}`, 'two.test', 6003, 20),
  srvRecord(`_sip._tcp.${DOMAIN}`, 'one.test', 6002, 10),
  srvRecord(`_sips._tcp.${DOMAIN}`, 'two.test', 6004),
  ...ADDRESSES,
];
// The order of the example in RFC 3263 §4.1.
const FULL = [
  naptrRecord(DOMAIN, 'SIP+D2U', `_sip._udp.${DOMAIN}`, 100),
  naptrRecord(DOMAIN, 'SIP+D2T', `_sip._tcp.${DOMAIN}`, 90),
  naptrRecord(DOMAIN, 'SIPS+D2T', `_sips._tcp.${DOMAIN}`, 50),
  ...SERVICES,
];

async function zone(records, faults) {
  const server = await startDnsServer(records, faults);
  onTestFinished(() => server.close());
  const candidates = (target, options) =>
    locate(
      { host: DOMAIN, secure: false, ...target },
      {
        transports: ['udp', 'tcp', 'tls', 'ws', 'wss'],
        dnsServers: [server.address],
        queryTimeout: 30_000,
        ...options,
      },
    );
  const find = async (target, options) =>
    (await candidates(target, options)).map(({ transport, address }) => `${transport} ${formatAddress(address)}`);
  return { ...server, candidates, find };
}

describe('without DNS', () => {
  test.each([
    [{ host: '127.0.0.5' }, {}, ['udp 127.0.0.5:5060']],
    [{ host: '127.0.0.5', secure: true }, {}, ['tls 127.0.0.5:5061']],
    [{ host: '127.0.0.5', secure: true, transport: 'tcp' }, {}, ['tls 127.0.0.5:5061']],
    [{ host: '127.0.0.5', secure: true, transport: 'ws' }, {}, ['wss 127.0.0.5:443']],
    [{ host: '127.0.0.5', transport: 'ws' }, {}, ['ws 127.0.0.5:80']],
    [{ host: '127.0.0.5' }, { transports: ['tcp', 'udp'] }, ['udp 127.0.0.5:5060']],
    [{ host: '127.0.0.5' }, { transports: ['tcp'] }, ['tcp 127.0.0.5:5060']],
    [{ host: '[::1]', port: 7000, transport: 'tcp' }, {}, ['tcp [::1]:7000']],
    [{ host: 'localhost' }, {}, ['udp 127.0.0.1:5060', 'udp [::1]:5060']],
    [{ host: 'PBX.Localhost.' }, { family: 6 }, ['udp [::1]:5060']],
  ])('%j with %j is %j', async (target, options, expected) => {
    const { find, queries } = await zone([]);
    expect(await find(target, options)).toEqual(expected);
    expect([...queries]).toEqual([]);
  });

  test.each([
    [{ secure: true, transport: 'udp' }, {}, 'a sips URI cannot use UDP'],
    [{ secure: true }, { transports: ['udp', 'tcp'] }, 'it needs tls or wss, and the transports in use are: udp, tcp'],
    [{ transport: 'tcp' }, { transports: ['udp'] }, 'it needs tcp, and the transports in use are: udp'],
    [{ host: '::1' }, { family: 4 }, 'it is an IPv6 address, and the local address is IPv4'],
    [{ host: '127.0.0.256' }, {}, 'it is neither a host name nor an IP address'],
    [{ host: 'a\r\nb' }, {}, 'Cannot locate a\\x0d\\x0ab: it is neither'],
    [{ host: '' }, {}, 'it is neither a host name nor an IP address'],
    [{}, { dnsServers: ['dns.test'] }, 'The DNS server "dns.test" is not an IP address'],
    [{}, { dnsServers: ['127.0.0.1:0'] }, 'The DNS server "127.0.0.1:0" is not an IP address'],
  ])('%j with %j is refused: %s', async (target, options, message) => {
    const { find, queries } = await zone([]);
    await expect(find(target, options)).rejects.toThrow(message);
    expect([...queries]).toEqual([]);
  });
});

describe('NAPTR', () => {
  test('the first usable order decides, and the certificate must name the domain', async () => {
    const { find, candidates } = await zone(FULL);
    expect(await candidates({})).toEqual([
      { transport: 'tls', address: { host: '127.0.0.12', port: 6004 }, name: DOMAIN },
    ]);
    expect(await find({}, { transports: ['udp', 'tcp'] })).toEqual(['tcp 127.0.0.11:6002', 'tcp 127.0.0.12:6003']);
  });

  test('within an order the preference decides, and sips keeps only secure services', async () => {
    const { find } = await zone([
      naptrRecord(DOMAIN, 'sips+d2w', 'elsewhere.test', 10, 2),
      naptrRecord(DOMAIN, 'SIP+D2U', `_sip._udp.${DOMAIN}`, 10, 1),
      naptrRecord(DOMAIN, 'SIP+D2S', `_sip._tcp.${DOMAIN}`, 1),
      srvRecord('elsewhere.test', 'one.test', 8443),
      ...SERVICES,
    ]);
    expect(await find({})).toEqual(['udp 127.0.0.11:6001', 'wss 127.0.0.11:8443']);
    expect(await find({ secure: true })).toEqual(['wss 127.0.0.11:8443']);
  });

  test('a record that leads nowhere gives way to the next order, and then to SRV', async () => {
    const dangling = naptrRecord(DOMAIN, 'SIP+D2U', 'nowhere.test', 1);
    expect(await (await zone([dangling, ...FULL])).find({})).toEqual(['tls 127.0.0.12:6004']);
    expect(await (await zone([dangling, ...SERVICES])).find({}, { transports: ['udp'] })).toEqual([
      'udp 127.0.0.11:6001',
    ]);
  });

  test('a server that fails on NAPTR is still asked for SRV', async () => {
    const { find } = await zone(FULL, { NAPTR: 'failure' });
    expect(await find({}, { transports: ['udp'] })).toEqual(['udp 127.0.0.11:6001']);
  });
});

describe('SRV', () => {
  test('without NAPTR, each transport is tried in our order', async () => {
    const { find } = await zone(SERVICES);
    expect(await find({}, { transports: ['tls', 'udp'] })).toEqual(['tls 127.0.0.12:6004', 'udp 127.0.0.11:6001']);
    expect(await find({ secure: true })).toEqual(['tls 127.0.0.12:6004']);
  });

  test('a named transport skips NAPTR', async () => {
    const { find, queries } = await zone(FULL);
    expect(await find({ transport: 'udp' }, { family: 4 })).toEqual(['udp 127.0.0.11:6001']);
    expect([...queries]).toEqual([`SRV _sip._udp.${DOMAIN}`, 'A one.test']);
  });

  test('the lot decides between equals', async () => {
    const name = `_sip._udp.${DOMAIN}`;
    const { find } = await zone([
      srvRecord(name, 'one.test', 1, 0, 1),
      srvRecord(name, 'two.test', 2, 0, 1),
      ...ADDRESSES,
    ]);
    expect(await find({}, { random: () => 0.1 })).toEqual(['udp 127.0.0.11:1', 'udp 127.0.0.12:2']);
    expect(await find({}, { random: () => 0.9 })).toEqual(['udp 127.0.0.12:2', 'udp 127.0.0.11:1']);
  });

  test.each([
    ['.', 'its SRV records say that it offers no SIP service'],
    ['gone.test', 'no address was found for its SRV target gone.test'],
  ])("the target %s does not fall back to the domain's own address", async (target, message) => {
    const { find } = await zone([srvRecord(`_sip._udp.${DOMAIN}`, target, 5060), ...ADDRESSES]);
    await expect(find({})).rejects.toThrow(message);
  });

  test('the number of candidates is limited', async () => {
    const many = Array.from({ length: 12 }, (_, index) => index + 1);
    const { find } = await zone([
      ...many.slice(0, 4).map((port) => srvRecord(`_sip._udp.${DOMAIN}`, 'a.test', port)),
      ...many.map((last) => addressRecord('a.test', `127.0.1.${last}`)),
    ]);
    expect(await find({})).toHaveLength(MAX_CANDIDATES);
  });
});

describe('addresses', () => {
  test('a port skips NAPTR and SRV, even 5060', async () => {
    const { find, queries } = await zone([addressRecord(DOMAIN, '::1'), ...FULL]);
    expect(await find({ port: 5060 })).toEqual(['udp 127.0.0.10:5060', 'udp [::1]:5060']);
    expect(queries).toEqual(new Set([`A ${DOMAIN}`, `AAAA ${DOMAIN}`]));
  });

  test.each([
    [{}, 'udp 127.0.0.10:5060'],
    [{ secure: true }, 'tls 127.0.0.10:5061'],
    [{ transport: 'tcp' }, 'tcp 127.0.0.10:5060'],
    [{ transport: 'wss' }, 'wss 127.0.0.10:443'],
  ])('with no SRV record, %j is %s', async (target, expected) => {
    expect(await (await zone(ADDRESSES)).find(target)).toEqual([expected]);
  });

  test('without DNS servers they come from the system', async () => {
    lookup.mockResolvedValueOnce([{ address: '127.0.0.77', family: 4 }]);
    const found = await locate({ host: DOMAIN, port: 5070, secure: false }, { transports: ['udp'], family: 4 });
    expect(found).toEqual([{ transport: 'udp', address: { host: '127.0.0.77', port: 5070 }, name: DOMAIN }]);
    expect(lookup).toHaveBeenCalledExactlyOnceWith(DOMAIN, { family: 4, all: true });
  });

  test('a name with none is an error that names it, the family and the server', async () => {
    const { find, address } = await zone(ADDRESSES);
    await expect(find({}, { family: 6 })).rejects.toMatchObject({
      code: 'ENOTFOUND',
      message: `Cannot locate ${DOMAIN}: no IPv6 address was found for it at the DNS server ${address}.`,
    });
  });

  test('a silent server ends in an error that says so', async () => {
    const { find } = await zone(FULL, { NAPTR: 'silence', SRV: 'silence', A: 'silence', AAAA: 'silence' });
    await expect(find({}, { queryTimeout: 20 })).rejects.toThrow('(a query got no answer within 20 ms)');
  });
});
