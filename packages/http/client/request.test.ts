import { describe, expect, test } from 'vitest';
import { DEFAULT_SETTINGS, expr, mergeSettings } from '#core';
import { bench, failureOf, serve } from '../testing/bench.ts';

describe('what is sent', () => {
  test.each(['get', 'post', 'put', 'patch', 'delete'])('%s() is httpRequest with that method', async (name) => {
    const { url, requests } = await serve();
    const { http, session } = bench();
    await http[name](url);
    expect(requests.map(({ method }) => method)).toEqual([name.toUpperCase()]);
    expect(session.journal.record().outputs).toEqual({ httpRequest: { OK: 1 } });
    expect(await session.close()).toBeUndefined();
  });

  test.each([
    ['/api/', 'users', '/api/users'],
    ['/api', 'users', '/api/users'],
    ['/api/', '/status', '/status'],
    ['', 'a b/ü#part', '/a%20b/%C3%BC'],
  ])('from the base %j, %j leads to %j', async (base, path, target) => {
    const { url, requests } = await serve();
    await bench({ baseUrl: url + base }).http.get(path);
    expect(requests[0].url).toBe(target);
  });

  test('query is added to that of the URL, and a list repeats its name', async () => {
    const { url, requests } = await serve();
    await bench().http.get(`${url}/?a=1`, { query: { to: '+44 1&2', id: [1, 2], unset: undefined } });
    expect(requests[0].url).toBe('/?a=1&to=%2B44%201%262&id=1&id=2');
  });

  test.each([
    [{ json: { name: 'Zoë' } }, 'application/json', '{"name":"Zoë"}'],
    [{ json: null }, 'application/json', 'null'],
    [{ xml: '<a/>' }, 'application/xml; charset=utf-8', '<a/>'],
    [{ form: { to: '+1 2' } }, 'application/x-www-form-urlencoded', 'to=%2B1+2'],
    [{ body: 'ü' }, 'text/plain; charset=utf-8', 'ü'],
    [{ body: Uint8Array.of(0, 255) }, 'application/octet-stream', Uint8Array.of(0, 255)],
    [{ xml: '<a/>', headers: { 'content-type': 'text/xml' } }, 'text/xml', '<a/>'],
  ])('%j goes as %s', async (options, type, body) => {
    const { url, requests } = await serve();
    await bench().http.post(url, options);
    expect([requests[0].headers['content-type'], requests[0].bytes]).toEqual([type, Buffer.from(body)]);
  });

  test('a body larger than a connection may hold unsent arrives whole', async () => {
    const { url, requests } = await serve();
    const body = Buffer.alloc(12_000_000, 'firmware');
    await bench().http.put(url, { body });
    expect(requests[0].bytes.equals(body)).toBe(true);
  });

  test('{{ }} is plain text unless variables are asked for', async () => {
    const { url, requests } = await serve();
    await bench()
      .http.variableSet('a', 1)
      .post(url, { json: ['{{ $a }}', { expression: '$a' }] });
    expect(requests[0].body).toBe('["{{ $a }}",{"expression":"$a"}]');
  });

  test('a variable stays one value in a URL, JSON, XML and a form', async () => {
    const { url, requests } = await serve();
    const variables = true;
    await bench()
      .http.variableSet('v', 'a/b?"<&')
      .variableSet('base', `${url}/api`)
      .post('{{ $base }}/{{ $v }}', { variables, json: ['{{ $v }}', expr('1 + 1')], headers: { 'X-V': '{{ $v }}' } })
      .post(url, { variables, xml: '<a>{{ $v }}</a>', query: { q: '{{ $v }}' } })
      .post(url, { variables, form: { f: '{{ $v }}' } })
      .post(url, { variables, body: "{{ '{{' }}{{ $v }}{{ '}}' }}" });
    expect(requests[0].headers['x-v']).toBe('a/b?"<&');
    expect(requests.map((request) => [request.url, request.body])).toEqual([
      ['/api/a%2Fb%3F%22%3C%26', '["a/b?\\"<&",2]'],
      ['/?q=a%2Fb%3F%22%3C%26', '<a>a/b?&#34;&#60;&#38;</a>'],
      ['/', 'f=a%2Fb%3F%22%3C%26'],
      ['/', '{{a/b?"<&}}'],
    ]);
  });

  test.each([
    ['GET /', '/', {}, 'The method comes first'],
    ['CONNECT', '/', {}, 'CONNECT is not supported'],
    ['GET', undefined, {}, 'The URL must be text'],
    ['GET', 'ftp://127.0.0.1/', {}, 'must begin with http:// or https://'],
    ['GET', 'http://[', {}, 'The URL http://[ is malformed'],
    ['GET', '/a/{{ ".." }}', { variables: true }, 'which would change its path'],
    ['GET', '/{{ $unset }}', { variables: true }, '$unset'],
    ['GET', '/', { variables: { a: 1 } }, 'variables must be true or false'],
    ['GET', '/', { expects: 404 }, 'There is no "expects" in the options of httpRequest'],
    ['GET', '/', { expect: { header: {} } }, 'There is no "header" in expect'],
    ['GET', '/', { expect: 2000 }, '2000 is no status'],
    ['GET', '/', { expect: { status: undefined } }, 'is no status'],
    ['GET', '/', { expect: { json: undefined } }, 'The condition on json is undefined'],
    ['GET', '/', { expect: { json: { 'a[': 1 } } }, '"a[" is no JSON path'],
    ['GET', '/', { expect: { schema: { requird: ['a'] } } }, 'unknown keyword: "requird"'],
    ['GET', '/', { extract: { a: {} } }, 'The rule for a needs exactly one of'],
    ['GET', '/', { headers: { A: 'a\r\nB: b' } }, 'The header A holds a line break'],
    ['GET', '/', { headers: { 'A B': 'a' } }, 'A header name may hold only'],
    ['GET', '/', { headers: { 'Content-Length': 1 } }, 'Content-Length cannot be given'],
    ['GET', '/', { headers: new Headers({ a: 'b' }) }, 'headers must be a plain object'],
    ['GET', '/', { headers: { Host: ['a', 'b'] } }, 'duplicate host header'],
    ['GET', '/', { query: { a: {} } }, 'a in query must be text'],
    ['GET', '/', { authenticate: 'ntlm' }, 'authenticate must be'],
    ['GET', '/', { credentials: { user: 'a', password: 1234 } }, 'must be text'],
    ['GET', '/', { bodyLimit: 0 }, 'bodyLimit 0 is out of range'],
    ['POST', '/', { json: 1, xml: '<a/>' }, 'json and xml are given'],
    ['POST', '/', { body: {} }, 'For an object, use json'],
    ['POST', '/', { json: () => {} }, 'json cannot be written as JSON'],
  ])('%s %s with %j is refused, and nothing is sent', async (method, path, options, text) => {
    const { url, requests } = await serve();
    const error = await failureOf(bench({ baseUrl: url }).http.httpRequest(method, path, options));
    expect([error.name, error.message, requests]).toEqual(['UsageError', expect.stringContaining(text), []]);
    expect(error.stack.split('\n')[1]).toContain('request.test.ts');
  });

  test('a relative URL needs a base', async () => {
    await expect(bench().http.get('/a')).rejects.toThrow(
      'The URL /a is relative, but the profile has no http.baseUrl.',
    );
  });
});

describe('outputs', () => {
  test('OK gives the response', async () => {
    const { url } = await serve(() => ({ status: 201, headers: { 'X-A': ['1', '2'] }, json: { id: 7 } }));
    const { output, message } = await bench().http.post(`${url}/users`);
    expect([output, message.status, message.header('x-a'), message.headers('X-A')]).toEqual([
      'OK',
      201,
      '1',
      ['1', '2'],
    ]);
    expect([message.json, message.text, message.body.length]).toEqual([{ id: 7 }, '{"id":7}', 8]);
    expect(message.summary).toBe('201 Created to POST /users');
  });

  test('a status other than 2xx is Rejected, and fails the test with what the device said', async () => {
    const { url } = await serve(() => ({ status: 503, headers: { 'Retry-After': 5 }, body: 'no\n  licence\x1b[2J' }));
    const { http, session } = bench();
    const error = await failureOf(http.get(`${url}/calls`));
    expect(error.message.split('\n').slice(0, 5)).toEqual([
      'http httpRequest ended on Rejected: GET /calls was answered with 503 Service Unavailable',
      '  Expected: 2xx',
      '  Arrived:  503 Service Unavailable to GET /calls',
      '            Retry-After: 5',
      '            body: no licence\\x1b[2J',
    ]);
    expect(await session.close()).toBe(error);
  });

  test('an allowed rejection gives the response and a warning', async () => {
    const { url } = await serve(() => ({ status: 404 }));
    const { http, session, entries } = bench();
    const { output, message } = await http.get(url).allow('Rejected');
    expect([output, message.status, entries('warning').length]).toEqual(['Rejected', 404, 1]);
    expect(await session.close()).toBeUndefined();
  });

  test.each([
    [404, 404, 'OK'],
    [404, '4xx', 'OK'],
    [404, { status: [200, 404] }, 'OK'],
    [200, 404, 'Rejected'],
    [404, { body: /x/ }, 'Rejected'],
  ])('%d against expect %j is %s', async (status, expected, output) => {
    const { url } = await serve(() => ({ status }));
    expect((await bench().http.get(url, { expect: expected }).allow('Rejected')).output).toBe(output);
  });

  test('wrong content is an Error, which allowing Rejected does not excuse', async () => {
    const { url } = await serve(() => ({ json: { state: 'down' } }));
    const conditions = { json: { state: 'up' }, headers: { ETag: /./ } };
    const error = await failureOf(bench().http.get(url, { expect: conditions }).allow('Rejected'));
    expect(error.message.split('\n').slice(0, 4)).toEqual([
      'http httpRequest ended on Error: in 200 OK to GET /, ETag is missing',
      '  Expected: 2xx with ETag matching /./, with JSON state "up"',
      '  Arrived:  JSON state is "down", not "up"',
      '            body: {"state":"down"}',
    ]);
  });

  test("the settings' defaults for httpRequest apply to its shorthands", async () => {
    const { url } = await serve(() => ({ status: 404 }));
    const settings = mergeSettings(DEFAULT_SETTINGS, {
      functions: { httpRequest: { resolve: { Rejected: 'FAILED' } } },
    });
    const { http, session } = bench({}, { settings });
    await http.get(url).allow('Rejected');
    expect((await session.close()).message).toContain('ended on Rejected');
  });

  test('what one request extracts, the next can use', async () => {
    const { url, requests } = await serve(() => ({ json: { id: 7 } }));
    await bench({ baseUrl: url })
      .http.post('users', { extract: { id: { json: 'id' } } })
      .delete('users/{{ $id }}', { variables: true, expect: { json: { id: expr('$id') } } });
    expect(requests[1].url).toBe('/users/7');
  });
});

describe('redirects', () => {
  const moved = (status, location) => (request) => (request.url === '/' ? { status, headers: { location } } : {});

  test('are not followed unless asked', async () => {
    const { url, requests } = await serve(moved(302, '/new'));
    const { message } = await failureOf(bench().http.get(url));
    expect(message).toMatch(/Rejected[^]*Location: \/new[^]*add followRedirects: true/);
    expect(requests).toHaveLength(1);
  });

  test.each([
    [301, 'POST', 'GET', ''],
    [302, 'PUT', 'PUT', '1'],
    [303, 'PUT', 'GET', ''],
    [307, 'POST', 'POST', '1'],
    [308, 'POST', 'POST', '1'],
  ])('after %d, %s goes on as %s', async (status, method, next, body) => {
    const { url, requests } = await serve(moved(status, 'new'));
    await bench().http.httpRequest(method, url, { json: 1, followRedirects: true });
    expect(requests[1]).toMatchObject({ method: next, url: '/new', body });
    expect('content-type' in requests[1].headers).toBe(body !== '');
  });

  test('secret headers do not follow to another origin', async () => {
    const other = await serve();
    const { url } = await serve(moved(307, other.url));
    const headers = { Authorization: 'Bearer abc', Cookie: 'a=b', 'X-Api-Key': 'k', Accept: 'text/xml' };
    await bench().http.get(url, { headers, followRedirects: true });
    expect(Object.keys(other.requests[0].headers)).toEqual(['host', 'connection', 'accept']);
  });

  test.each([
    ['/', 'more than 10 redirects', 11],
    ['file:///x', 'is no http or https URL', 1],
  ])('one to %s is an Error', async (location, text, count) => {
    const { url, requests } = await serve(moved(302, location));
    const { output, reason } = await bench().http.get(url, { followRedirects: true }).allow('Error');
    expect([output, reason, requests.length]).toEqual(['Error', expect.stringContaining(text), count]);
  });
});
