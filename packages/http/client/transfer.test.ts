import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ManualClock } from '../../core/testing/manual-clock.ts';
import { makeCertificates } from '../../net/testing/certificates.ts';
import { bench, failureOf, serve, serveRaw } from '../testing/bench.ts';

const OUTPUTS = ['Rejected', 'Timeout', 'Transport Failure', 'Error'];

afterEach(() => vi.unstubAllEnvs());

async function answeredWith(bytes, options) {
  const { url } = await serveRaw((socket) => socket.end(bytes));
  return bench()
    .http.get(url, options)
    .allow(...OUTPUTS);
}

describe('Timeout', () => {
  test('a server that stays silent, whose connection is then dropped', async () => {
    const clock = new ManualClock();
    let closed;
    const { url, port } = await serveRaw((socket) => {
      closed = once(socket, 'close');
      clock.advance(2000);
    });
    const result = await bench({}, { clock }).http.get(url, { timeout: '2s' }).allow('Timeout');
    expect(result).toMatchObject({ output: 'Timeout', reason: `127.0.0.1:${port} did not answer GET / within 2 s` });
    await closed;
  });

  test('a response that goes on and on', async () => {
    const clock = new ManualClock();
    // More than the system can buffer, so the client has begun to read when this write is done.
    const { url } = await serve(
      (_, response) => void response.write(Buffer.alloc(64_000_000), () => clock.advance(20_000)),
    );
    const { message } = await failureOf(bench({}, { clock }).http.get(url, { bodyLimit: 100_000_000 }));
    expect(message).toMatch(/Timeout: the response to GET \/ did not end within 20 s\n +Arrived: +200 and \d+ bytes/);
  });

  test('a TLS handshake that never ends', async () => {
    const clock = new ManualClock();
    const { port } = await serveRaw(() => clock.advance(20_000));
    const { reason } = await bench({}, { clock }).http.get(`https://127.0.0.1:${port}`).allow('Timeout');
    expect(reason).toBe(`no connection to 127.0.0.1:${port} was made within 20 s`);
  });
});

describe('Transport Failure', () => {
  test('a closed port', async () => {
    const { url, server, port } = await serve();
    await once(server.close(), 'close');
    const { http, entries } = bench();
    const { output, reason } = await http.get(url).allow('Transport Failure');
    expect([output, entries('message')]).toEqual(['Transport Failure', []]);
    expect(reason).toContain(`127.0.0.1:${port}: the connection was refused`);
  });

  test.each([
    ['', 'before a response'],
    ['HTTP/1.1 200 OK\r\nContent-Le', 'closed the connection before'],
    ['HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nabc', 'before the end of its response'],
    ['HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 5\r\n\r\nabc', 'before the end of its response'],
    ['HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n', 'before the end of its response'],
    ['HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n', 'before the end of its'],
  ])('a connection that closes after %j', async (bytes, text) => {
    expect(await answeredWith(bytes)).toMatchObject({
      output: 'Transport Failure',
      reason: expect.stringContaining(text),
    });
  });

  test('a reset, after which the request is not repeated', async () => {
    let requests = 0;
    const { url } = await serveRaw((socket) => (requests += 1) && socket.resetAndDestroy());
    const { reason } = await bench().http.get(url).allow('Transport Failure');
    expect([reason, requests]).toEqual([expect.stringContaining('the peer reset the connection'), 1]);
  });
});

describe('Error', () => {
  test.each([
    ['no HTTP', 'SIP/2.0 200 OK\r\n\r\n', 'does not match the HTTP/1.1 protocol'],
    ['two lengths', 'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab', 'Content-Length'],
    ['huge headers', `HTTP/1.1 200 OK\r\nA: ${'a'.repeat(70_000)}\r\n\r\n`, 'headers are larger than 65536 bytes'],
    ['a body over the limit', `HTTP/1.0 200 OK\r\n\r\n${'a'.repeat(101)}`, 'its body is larger than 100 bytes'],
    ['broken gzip', 'HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\nplain', 'its body is not valid gzip'],
    ['an upgrade', 'HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n', 'bad upgrade'],
  ])('%s', async (_, bytes, text) => {
    const result = await answeredWith(bytes, { bodyLimit: 100 });
    expect(result).toMatchObject({ output: 'Error', reason: expect.stringContaining(text) });
  });

  test('a body that passes the limit only when it is decompressed', async () => {
    const { url } = await serve(() => ({ headers: { 'Content-Encoding': 'gzip' }, body: gzipSync(Buffer.alloc(9e6)) }));
    await expect(bench().http.get(url)).rejects.toThrow(/larger than 8388608 bytes[^]*Raise the option bodyLimit/);
  });
});

describe('responses as devices send them', () => {
  const FINAL = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';

  test.each([
    ['HTTP/1.0, ended by the close', 'HTTP/1.0 200 OK\r\n\r\nok'],
    ['no reason phrase', 'HTTP/1.1 200\r\nContent-Length: 2\r\n\r\nok'],
    ['after a 100 that nobody asked for', `HTTP/1.1 100 Continue\r\n\r\n${FINAL}`],
    ['after a 103', `HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${FINAL}`],
    ['with stray bytes after it', `${FINAL}\r\n\0`],
  ])('%s', async (_, bytes) => {
    const { output, message } = await answeredWith(bytes, { bodyLimit: 2 });
    expect([output, message?.status, message?.text]).toEqual(['OK', 200, 'ok']);
  });

  test('one byte at a time', async () => {
    const { url } = await serveRaw(async (socket) => {
      for (const character of `HTTP/1.1 100 Continue\r\n\r\n${FINAL}`) await setImmediate(socket.write(character));
    });
    expect((await bench().http.get(url)).message.text).toBe('ok');
  });

  test('an answer that comes before the request is read to its end', async () => {
    const { url } = await serveRaw((socket) =>
      socket.pause().write('HTTP/1.1 413 Too Large\r\nContent-Length: 0\r\n\r\n'),
    );
    const { message } = await bench().http.put(url, { body: Buffer.alloc(30_000_000), expect: 413 });
    expect(message.reason).toBe('Too Large');
  });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotliCompressSync],
  ])('%s is undone', async (coding, compress) => {
    const { url } = await serve(() => ({ headers: { 'Content-Encoding': coding }, body: compress('[1]') }));
    expect((await bench().http.get(url)).message.json).toEqual([1]);
  });

  test.each([
    ['text/plain', Buffer.from('\ufeffü'), 'ü'],
    ['text/plain', Buffer.from('\ufeffü', 'utf16le'), 'ü'],
    ['text/plain; charset="ISO-8859-1"', Buffer.from('ü', 'latin1'), 'ü'],
    ['text/plain; charset=unheard-of', Buffer.from('ü'), 'ü'],
    ['text/xml', Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><ü/>', 'latin1'), '<ü/>'],
  ])('text of type %s is decoded (%#)', async (type, body, end) => {
    const { url } = await serve(() => ({ headers: { 'Content-Type': type }, body }));
    expect((await bench().http.get(url)).message.text.replace(/^<\?.*\?>/, '')).toBe(end);
  });
});

describe('connections', () => {
  test('a request is dropped when its test ends', async () => {
    const { url, server } = await serve(() => undefined);
    const { http, session } = bench();
    const failed = failureOf(http.get(url));
    const [{ socket }] = await once(server, 'request');
    const closed = once(socket, 'close');
    expect((await session.close()).message).toContain('http.httpRequest() was still running');
    expect((await failed).message).toBe('The test has ended.');
    await closed;
  });

  test('a proxy in the environment is not used', async () => {
    const [proxy, device] = [await serve(), await serve()];
    for (const name of ['http_proxy', 'HTTP_PROXY', 'ALL_PROXY']) vi.stubEnv(name, proxy.url);
    for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
    await bench().http.get(device.url);
    expect([proxy.requests.length, device.requests.length]).toEqual([0, 1]);
  });

  test('the journal has the addresses behind a name, and IPv6 without brackets', async () => {
    const [four, six] = [await serve(), await serve(undefined, { host: '::1' })];
    const { http, entries } = bench();
    await http.get(`http://localhost:${four.port}`).get(six.url);
    const [first, , second] = entries('message');
    expect([first.remote, second.remote]).toEqual([
      { host: '127.0.0.1', port: four.port },
      { host: '::1', port: six.port },
    ]);
  });
});

describe('TLS', async () => {
  const { ca, server, client } = await makeCertificates();

  test.each([
    [{}, 'Transport Failure', 'its certificate is not trusted'],
    [{ ca, servername: 'other.localhost' }, 'Transport Failure', 'not for other.localhost'],
    [{ ca: 'nonsense' }, 'Error', 'tls.ca is not a certificate'],
  ])('a certificate is checked (%#)', async (tls, output, text) => {
    const { url, requests } = await serve(undefined, { tls: server });
    const result = await bench({ baseUrl: url, tls }).http.get('/').allow(output);
    expect([result.output, result.reason, requests]).toEqual([output, expect.stringContaining(text), []]);
  });

  test.each([{ ca }, { verify: false }])('a trusted server is reached, and journalled as tls (%#)', async (tls) => {
    const { url } = await serve(undefined, { tls: server });
    const { http, entries } = bench({ tls });
    await http.get(url);
    expect(entries('message').map(({ transport }) => transport)).toEqual(['tls', 'tls']);
  });

  test("a client certificate is shown only to the base's origin", async () => {
    const tls = { ...server, ca, requestCert: true, rejectUnauthorized: false };
    const tell = ({ socket }) => ({ json: socket.authorized });
    const [own, other] = [await serve(tell, { tls }), await serve(tell, { tls })];
    const { http } = bench({ baseUrl: own.url, tls: { ca, ...client } });
    expect([(await http.get('/')).message.json, (await http.get(other.url)).message.json]).toEqual([true, false]);
  });

  test('a missing client certificate is a Transport Failure', async () => {
    const { url } = await serve(undefined, { tls: { ...server, ca, requestCert: true } });
    const { reason } = await bench({ tls: { ca } }).http.get(url).allow('Transport Failure');
    expect(reason).toMatch(/requires a client certificate|reset the connection|closed the connection/);
  });
});
