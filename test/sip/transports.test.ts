import { options, probeDevice } from '#sip';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { beforeAll, describe, expect, onTestFinished } from 'vitest';
import { makeCertificates } from '../../packages/net/testing/certificates.ts';
import { addressRecord, naptrRecord, srvRecord, startDnsServer } from '../../packages/sip/locate/testing/dns-server.ts';
import { test } from '../support/rig.ts';

let certificates;
beforeAll(async () => void (certificates = await makeCertificates()));

const transportsOf = (rig, party) => [
  ...new Set(
    rig.journal.entries
      .filter((entry) => entry.party === party.name && entry.transport)
      .map(({ transport }) => transport),
  ),
];

async function tcpDevice(onData) {
  const server = createServer((socket) => socket.on('error', () => {}).on('data', () => onData(socket)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { host: '127.0.0.1', port: server.address().port, transport: 'tcp' };
}

test.for([
  ['tcp', 'udp'],
  ['tls', 'tls'],
  ['ws', 'tcp'],
  ['wss', 'wss'],
  ['udp', 'ws'],
])('a call from %s to %s stays on those transports', async (transports, { rig }) => {
  rig.embedded = await rig.devices({ tls: certificates.server });
  const [alice, bob] = await Promise.all(
    transports.map((transport, index) =>
      rig.open(`party${index}`, { ...rig.embedded.profile(transport).sip, tls: { ca: certificates.ca } }),
    ),
  );
  await bob.register();
  await Promise.all([alice.makeCall(bob).hold(), bob.receiveCall()]);
  await Promise.all([alice.waitEndCall(), bob.endCall()]);
  expect([alice, bob].map((party) => transportsOf(rig, party))).toEqual(transports.map((transport) => [transport]));
});

describe('TLS', () => {
  const registerOver = async (rig, serverTls, tls) => {
    const alice = await rig.open('alice', { ...(await rig.devices({ tls: serverTls })).profile('tls').sip, tls });
    return alice.register().allow('Transport Failure');
  };

  test('refuses a certificate that it cannot verify, unless told not to verify', async ({ rig }) => {
    expect(await registerOver(rig, certificates.server, {})).toMatchObject({
      output: 'Transport Failure',
      reason: expect.stringContaining('tls.ca'),
    });
    await rig.verdict();
    expect((await registerOver(rig.configure(), certificates.server, { verify: false })).output).toBe('OK');
  });

  test('presents a client certificate', async ({ rig }) => {
    const { ca, server, client } = certificates;
    expect((await registerOver(rig, { ...server, ca }, { ca })).output).toBe('Transport Failure');
    await rig.verdict();
    expect((await registerOver(rig.configure(), { ...server, ca }, { ca, ...client })).output).toBe('OK');
  });
});

describe("a step's own transport", () => {
  test('is used, and can be followed by lastSent and lastReceived', async ({ rig }) => {
    const [alice] = await rig.proxied('alice');
    const sent = [];
    for (const transport of ['tcp', 'lastSent', 'lastReceived', undefined, 'lastReceived']) {
      sent.push((await alice.sendRequest(options(), { transport })).message.via.transport);
      await alice.waitResponse(200);
    }
    expect(sent).toEqual(['TCP', 'TCP', 'TCP', 'UDP', 'UDP']);
  });

  test('ends on Transport Failure if it is TCP and that is disabled', async ({ rig }) => {
    const [alice] = await rig.configure({ sip: { disableTcp: true } }).proxied('alice');
    expect(await rig.failureOf(alice.sendRequest(options(), { transport: 'tcp' }))).toMatch(
      /ended on Transport Failure: .*sip.disableTcp/,
    );
  });
});

test('parties that share a port each get their own calls', async ({ rig }) => {
  const [alice] = await rig.proxied('alice');
  const [bob, carol] = [await rig.open('bob', alice), await rig.open('carol', alice)];
  await Promise.all([bob.register(), carol.register()]);
  await Promise.all([alice.makeCall(carol).endCall(), carol.receiveCall().waitEndCall()]);
  expect([bob.calls, new Set([alice, bob, carol].map((party) => party.variable('VOIP_LocalPort'))).size]).toEqual([
    [],
    1,
  ]);
});

describe('a device over TCP', () => {
  test('that resets the connection ends the wait on Transport Failure', async ({ rig }) => {
    const alice = await rig.open('alice', await tcpDevice((socket) => socket.resetAndDestroy()));
    expect(await rig.failureOf(alice.sendRequest(options()).waitResponse(200))).toContain('ended on Transport Failure');
  });

  test('that never finishes a message fails the test at the size limit', async ({ rig }) => {
    const alice = await rig.open(
      'alice',
      await tcpDevice((socket) => socket.write(`SIP/2.0 200 OK\r\nX: ${'x'.repeat(2 ** 21)}`)),
    );
    expect(await rig.failureOf(alice.sendOptions())).toContain('is malformed');
  });
});

describe('a device that is found by DNS', () => {
  async function named(...records) {
    const dns = await startDnsServer([addressRecord('box.lab.test', '127.0.0.1'), ...records]);
    onTestFinished(() => dns.close());
    return { host: 'lab.test', dns: [dns.address] };
  }

  test('is reached over the transport and at the port that NAPTR and SRV give', async ({ rig }) => {
    const { port } = (await rig.devices()).profile().sip;
    const network = await named(
      naptrRecord('lab.test', 'SIP+D2T', '_sip._tcp.lab.test'),
      srvRecord('_sip._tcp.lab.test', 'box.lab.test', port),
    );
    const alice = await rig.open('alice', { ...network, domain: '127.0.0.1' });
    await alice.register();
    expect(transportsOf(rig, alice)).toEqual(['tcp']);
  });

  test('is tried at its next address after a 503', async ({ rig }) => {
    const peers = [await rig.peer(), await rig.peer()];
    const alice = await rig.open(
      'alice',
      await named(
        ...peers.map(({ port }, priority) => srvRecord('_sip._udp.lab.test', 'box.lab.test', port, priority)),
      ),
    );
    const asking = alice.sendOptions();
    (await peers[0].next('OPTIONS')).reply(503);
    (await peers[1].next('OPTIONS')).reply(200);
    expect((await asking).output).toBe('OK');
  });
});

describe('the probe', () => {
  test('finds a device and its name', async ({ rig }) => {
    const { sip } = (await rig.devices()).profile();
    expect(await probeDevice({ ...sip, domain: sip.host })).toMatchObject({
      reachable: true,
      userAgent: 'Offhook embedded proxy',
    });
  });

  test('names a silent address, and the way to go on regardless', async ({ rig }) => {
    const { host, port, address } = await rig.peer();
    expect((await probeDevice({ host, port, domain: host }, 20)).reason).toBe(
      `${address} did not answer OPTIONS over UDP. If it never does, set sip.probe to false`,
    );
  });
});
