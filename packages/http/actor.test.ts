import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Actor, NOT_ALLOWED } from '#core';
import { bench, failureOf, sendRaw, serve, serveRaw } from './testing/bench.ts';

describe('the journal', () => {
  test.each([
    ['GET', {}],
    ['POST', {}],
    ['PUT', { json: { name: 'Zoë' }, headers: { 'X-Name': ['Zoë', ''], Host: 'pbx' } }],
  ])('has the very bytes of a %s and its response, with their addresses', async (method, options) => {
    const response = 'HTTP/1.1 200 Fine\r\nX-odd-CASE: ü\r\ncontent-length: 2\r\n\r\nok';
    let seen;
    const { url, port } = await serveRaw((socket, first) => {
      const chunks = [first];
      const from = socket.remotePort;
      seen = new Promise((resolve) => socket.on('close', () => resolve([Buffer.concat(chunks).toString(), from])));
      socket.on('data', (chunk) => chunks.push(chunk)).write(response);
    });
    const { http, entries, wire, session } = bench();
    await http.httpRequest(method, `${url}/a?b=1`, options);
    const [request, from] = await seen;
    expect(wire()).toEqual([request, response]);
    const ends = { local: { host: '127.0.0.1', port: from }, remote: { host: '127.0.0.1', port } };
    expect(entries('message')).toMatchObject([
      { party: 'http', protocol: 'http', transport: 'tcp', direction: 'sent', label: `${method} /a?b=1`, ...ends },
      { direction: 'received', label: `200 Fine (${method})`, ...ends },
    ]);
    expect(session.journal.counters.all()).toEqual({ [`http.sent.${method}`]: 1, 'http.received.200': 1 });
  });

  test('has the very bytes of a webhook and its response', async () => {
    const { http, wire, session } = bench();
    const request = 'POST /e HTTP/1.1\r\nhOST: a\r\nContent-Length: 2\r\n\r\nhi';
    const { answer } = sendRaw(await http.listen(), request);
    await http.waitHttpRequest().sendHttpResponse(202, { body: 'ü', headers: { 'X-A': ['ü', '€'] } });
    expect(wire()).toEqual([request, await answer]);
    expect(session.journal.counters.all()).toEqual({ 'http.received.POST': 1, 'http.sent.202': 1 });
  });

  test('shows a chunked, compressed body plain, with its length after masking', async () => {
    const { url } = await serve(() => ({
      headers: { 'Content-Encoding': 'gzip' },
      body: gzipSync('{"token":"abcdefgh"}'),
    }));
    const { http, wire } = bench();
    const { message } = await http.post(url, { form: { password: 'ü' } });
    expect([message.json, message.header('Transfer-Encoding')]).toEqual([{ token: 'abcdefgh' }, 'chunked']);
    expect(wire()[0]).toMatch(/content-length: 12\r\n\r\npassword=\*\*\*$/);
    expect(wire()[1]).toMatch(/Content-Length: 15\r\n\r\n\{"token":"\*\*\*"\}$/);
    expect(wire()[1]).not.toMatch(/encoding/i);
  });

  test('keeps the length that answers HEAD, binary bytes, and only the size of a huge body', async () => {
    const { url } = await serve(() => ({ headers: { 'Content-Length': 2_000_000 }, body: Buffer.alloc(2_000_000) }));
    const { http, wire, entries } = bench();
    await http.httpRequest('HEAD', url).put(url, { body: Uint8Array.of(0xff, 0, 0xc3) });
    expect(wire()[1]).toContain('Content-Length: 2000000\r\n');
    expect([...entries('message')[2].bytes.subarray(-3)]).toEqual([0xff, 0, 0xc3]);
    expect(wire()[3]).toMatch(/Content-Length: 0\r\n[^]*Offhook-Omitted-Body: 2000000 bytes\r\n\r\n$/);
  });

  test('keeps only counters when it is not detailed', async () => {
    const { url } = await serve();
    const { http, session } = bench({}, { detail: false });
    await http.get(url);
    expect(session.journal.record()).toMatchObject({ entries: [], counters: { 'http.received.200': 1 } });
  });
});

describe('a password reaches neither the journal nor an error', () => {
  const SECRET = 'Zq7 hunter&2';
  const TOKEN = Buffer.from(`admin:${SECRET}`).toString('base64');
  const ENCODED = encodeURIComponent(SECRET);
  const profile = { user: 'admin', password: SECRET };

  /** Says back all that it is told, and has a secret of its own. */
  const telltale = ({ url, headers, body }) => ({
    status: url.startsWith('/ok') ? 200 : 401,
    headers: { 'WWW-Authenticate': 'Basic realm="a"', 'Set-Cookie': 'id=hunter3' },
    json: { password: 'hunter4', heard: [url, ...Object.values(headers), ...body.split('"')] },
  });

  test.each([
    ['in the profile', profile, (http) => http.get(`/${ENCODED}`)],
    ['in credentials', {}, (http) => http.get(`/${ENCODED}`, { credentials: profile })],
    ['in the URL', {}, (http, url) => http.get(url.replace('//', `//admin:${ENCODED}@`))],
    ['in a malformed URL', {}, (http) => http.get('http://admin:hunter/2@127.0.0.1/')],
    ['in a URL without its scheme', {}, (http) => http.get('admin:hunter2@127.0.0.1/')],
    ['in a URL in place of the method', {}, (http) => http.httpRequest('http://admin:hunter2@127.0.0.1/')],
    ['in the query', {}, (http) => http.get('/?pwd=hunter2', { query: { token: SECRET } })],
    ['in headers', {}, (http) => http.get('/', { headers: { Authorization: 'Bearer hunter2', Cookie: 'a=hunter5' } })],
    ['in JSON', {}, (http) => http.post('/', { json: { users: [{ sipPassword: SECRET }] } })],
    ['in a form', {}, (http) => http.post('/', { form: { password: SECRET } })],
    [
      'in a condition',
      {},
      (http) => http.get('/ok', { expect: { json: { password: 'hunter2' }, body: 'pin=hunter5' } }),
    ],
    ['in a pattern', {}, (http) => http.get('/ok', { expect: { json: { password: /hunter2/ } } })],
    [
      'in a forbidden field',
      {},
      (http) => http.get('/ok', { expect: { json: { password: NOT_ALLOWED }, headers: { 'Set-Cookie': 'a' } } }),
    ],
    [
      'in a text that cannot be filled in',
      profile,
      (http) => http.post('/', { body: `{{ ${SECRET}`, variables: true }),
    ],
    ['in a log line', profile, (http) => http.logMessage(SECRET).get('/')],
  ])('%s', async (_, options, run) => {
    const { url } = await serve(telltale);
    const { http, session, wire } = bench({ baseUrl: url, ...options });
    const error = await failureOf(run(http, url));
    const all = [error.message, JSON.stringify(session.journal.record()), ...wire()].join('\n');
    expect(all).not.toContain('hunter');
    expect(all).not.toContain(TOKEN);
  });

  test("if it is another party's", async () => {
    const { url, requests } = await serve();
    const { http, cast, wire } = bench();
    cast.add(Object.defineProperty(new Actor('alice', cast), 'secrets', { value: [SECRET] }));
    await http.post(url, { json: [SECRET] });
    expect([requests[0].body, wire()[0].split('\r\n').at(-1)]).toEqual([`["${SECRET}"]`, '["***"]']);
  });

  test('when a party or a message is printed, or a body is no JSON', async () => {
    const { url } = await serve(() => ({ body: 'hunter2' }));
    const { http } = bench(profile);
    const { message } = await http.get(`${url}/?password=hunter2`);
    expect(inspect([http, message], { depth: 9 })).not.toContain('hunter');
    expect(() => message.json).toThrow(
      /^The body of 200 OK to GET \/\?password=\*\*\* is not JSON: its syntax is wrong/,
    );
  });
});
