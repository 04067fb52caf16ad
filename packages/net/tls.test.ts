import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { describe, expect, test } from 'vitest';
import { makeCertificates } from './testing/certificates.ts';
import { dial, readAll, serve, start } from './testing/peers.ts';

const { ca, server, client } = await makeCertificates();
const other = await makeCertificates({ names: ['pbx.test', 'sip:domain.test', 'sip:alice@user.test'] });

describe.each(['tls', 'wss'])('%s', (transport) => {
  test.each([undefined, { ca: other.ca }])('an unknown issuer is refused, with the fix (%#)', async (options) => {
    const { local } = await serve(transport, { tls: server });
    await expect(dial(transport, local, { tls: options })).rejects.toMatchObject({
      code: 'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
      message: expect.stringMatching(/127\.0\.0\.1:\d+: its certificate is not trusted.*tls\.ca.*tls\.verify: false/),
    });
    expect((await dial(transport, local, { tls: { ...options, verify: false } })).open).toBe(true);
  });

  test('a certificate for another name is refused, with its names and the fix', async () => {
    const { local } = await serve(transport, { tls: other.server });
    await expect(dial(transport, local, { tls: { ca: other.ca } })).rejects.toMatchObject({
      code: 'ERR_TLS_CERT_ALTNAME_INVALID',
      message: expect.stringMatching(/is for DNS:pbx\.test.*not for 127\.0\.0\.1\. Set tls\.servername.*verify: false/),
    });
    const connection = await dial(transport, local, {
      name: 'wrong.test',
      tls: { ca: other.ca, servername: 'pbx.test' },
    });
    expect(connection.open).toBe(true);
  });

  test('a listener with a ca takes only clients that it issued', async () => {
    const listener = await serve(transport, { tls: { ...server, ca } });
    // In TLS 1.3 a client learns of its refusal only after its own handshake is done.
    const refusal = (options) =>
      dial(transport, listener.local, { tls: options }).then(readAll, (error) => ({ error }));
    expect((await refusal({ ca })).error.message).toContain('requires a client certificate. Set tls.cert and tls.key');
    await refusal({ ca, ...other.client });
    expect(listener.accepted).toEqual([]);
    const connection = await dial(transport, listener.local, { tls: { ca, ...client } });
    expect((await listener.first).remote).toEqual(connection.local);
  });

  test('a listener with verify: false asks for no certificate', async () => {
    const listener = await serve(transport, { tls: { ...server, ca, verify: false } });
    const connection = await dial(transport, listener.local, { tls: { ca } });
    expect((await listener.first).remote).toEqual(connection.local);
  });

  test('a listener needs a certificate', async () => {
    await expect(serve(transport)).rejects.toThrow('Listening with TLS needs a certificate. Set tls.cert and tls.key.');
  });
});

test('a sip URI names a domain only if it has no user part (RFC 5922 §7.1)', async () => {
  const { local } = await serve('tls', { tls: other.server });
  const dialAs = (name) => dial('tls', local, { name, tls: { ca: other.ca } });
  expect((await dialAs('Domain.Test')).open).toBe(true);
  await expect(dialAs('user.test')).rejects.toThrow('not for user.test');
  await expect(dialAs('sub.domain.test')).rejects.toThrow('not for sub.domain.test');
});

test.each([
  ['localhost', 'localhost'],
  [undefined, false],
])('the name %s is sent as the server name %s', async (name, servername) => {
  const peer = tls.createServer(server);
  const secured = once(peer, 'secureConnection');
  await dial('tls', await start(peer), { name, tls: { ca } });
  expect((await secured)[0].servername).toBe(servername);
});

test('an expired certificate is named', async () => {
  const expired = await makeCertificates({ expired: true });
  const { local } = await serve('tls', { tls: expired.server });
  await expect(dial('tls', local, { tls: { ca: expired.ca } })).rejects.toThrow('its certificate has expired');
});

test('a port that answers in plain text is named', async () => {
  const address = await start(net.createServer((socket) => socket.resume().write('SIP/2.0 400 Bad Request\r\n\r\n')));
  await expect(dial('tls', address)).rejects.toThrow('the peer does not speak TLS on that port');
});

const encrypted = createPrivateKey(client.key).export({
  type: 'pkcs8',
  format: 'pem',
  cipher: 'aes-128-cbc',
  passphrase: 'right',
});

test('an encrypted key is opened with its passphrase', async () => {
  const listener = await serve('tls', { tls: { ...server, ca } });
  const connection = await dial('tls', listener.local, { tls: { ca, ...client, key: encrypted, passphrase: 'right' } });
  expect((await listener.first).remote).toEqual(connection.local);
});

test.each([
  ['tls.ca is not a certificate in PEM form', { ca: 'ca.pem' }],
  ['tls.cert is not a certificate in PEM form', { cert: client.key, key: client.key }],
  ['tls.cert and tls.key go together', { cert: client.cert }],
  ['tls.key is not the key of the certificate', { cert: client.cert, key: server.key }],
  ['tls.key is not a usable private key', { cert: client.cert, key: 'key.pem' }],
  ['tls.passphrase is missing or wrong', { ...client, key: encrypted }],
  ['tls.passphrase is missing or wrong', { ...client, key: encrypted, passphrase: 'wrong' }],
  ['tls.key and tls.passphrase must be text', { ...client, key: encrypted, passphrase: 1234 }],
])('%s', async (message, options) => {
  const { local } = await serve('tls', { tls: server });
  await expect(dial('tls', local, { tls: options })).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining(message),
  });
});
