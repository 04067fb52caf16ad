import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { bench, failureOf, sendRaw, serve } from '../testing/bench.ts';

const post = (url, json) => fetch(url, { method: 'POST', body: JSON.stringify(json) });
const get = (path) => `GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`;
const counted = ({ journal }, name, count) =>
  vi.waitUntil(() => journal.counters.get(name) === count, { timeout: 50_000, interval: 5 });

async function listening(options) {
  const party = bench(options);
  return { ...party, url: await party.http.listen() };
}

describe('listen', () => {
  test.each([
    [undefined, /^http:\/\/127\.0\.0\.1:\d+$/],
    ['', /^http:\/\/127\.0\.0\.1:\d+$/],
    ['::1', /^http:\/\/\[::1\]:\d+$/],
  ])('on the host %j gives a URL that works', async (host, pattern) => {
    const { http, url } = await listening({ local: { host } });
    expect(url).toMatch(pattern);
    const [response] = await Promise.all([fetch(url), http.waitHttpRequest().sendHttpResponse(204)]);
    expect(response.status).toBe(204);
  });

  test('takes the port that it is given, which is free again after the test', async () => {
    const { url, session } = await listening();
    const port = Number(new URL(url).port);
    await session.close();
    await expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
    expect(await bench().http.listen({ port })).toBe(url);
  });

  test('names what is wrong with its port', async () => {
    const { port } = await serve();
    const { http, session } = bench();
    await expect(http.listen({ port })).rejects.toThrow(`on 127.0.0.1:${port}: the port is already in use`);
    await expect(http.listen({ port: 70_000 })).rejects.toThrow('port 70000 is out of range');
    await expect(http.listen(8080)).rejects.toThrow('the options of listen must be a plain object');
    await session.close();
    await expect(http.listen()).rejects.toThrow('after its test had ended');
  });

  test('a port that is still opening when the test ends is closed too', async () => {
    const { http, session } = bench();
    const [url] = await Promise.all([http.listen(), session.close()]);
    await expect(once(connect(Number(new URL(url).port), '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
  });
});

describe('waitHttpRequest', () => {
  test('OK takes the request that fits, early or late, and leaves the others', async () => {
    const { http, url, session } = await listening();
    const early = post(`${url}/events`, { event: 'ringing' });
    await counted(session, 'http.received.POST', 1);
    const late = post(`${url}/events?call=7`, { event: 'answered' });
    const template = { method: 'POST', path: '/events', json: { event: 'answered' } };
    const { output, message } = await http.waitHttpRequest(template, { extract: { call: { query: 'call' } } });
    expect([output, message.summary, message.json]).toEqual(['OK', 'POST /events?call=7', { event: 'answered' }]);
    await http.sendHttpResponse(200, { json: { call: '{{ $call }}' }, variables: true });
    await http.waitHttpRequest({ json: { event: 'ringing' } }).sendHttpResponse(202);
    expect([await (await late).json(), (await early).status]).toEqual([{ call: '7' }, 202]);
    expect(await session.close()).toBeUndefined();
  });

  test('one request satisfies one wait', async () => {
    const { http, url } = await listening();
    sendRaw(url, get('/'));
    const { message } = await failureOf(http.waitHttpRequest().waitHttpRequest({}, { timeout: 1 }));
    expect(message).toMatch(/Timeout: no request came within 1 ms\n.*\n +Arrived: +nothing/);
  });

  test('Timeout names the nearest miss first, and the field that differed', async () => {
    const { http, url, session } = await listening();
    sendRaw(url, 'POST /events HTTP/1.1\r\nContent-Length: 19\r\n\r\n{"event":"ringing"}');
    await counted(session, 'http.received.POST', 1);
    for (let index = 0; index < 5; index += 1) sendRaw(url, get('/health'));
    await counted(session, 'http.received.GET', 5);
    const template = { method: 'POST', path: '/events', json: { event: 'answered' } };
    const error = await failureOf(http.waitHttpRequest(template, { timeout: 1 }));
    const lines = error.message.replace(/127\.0\.0\.1:\d+/g, 'PEER').split('\n');
    expect([...lines.slice(0, 3), lines[6].trim()]).toEqual([
      'http waitHttpRequest ended on Timeout: no matching POST /events came within 1 ms',
      '  Expected: a request with the method "POST", with the path "/events", with JSON event "answered"',
      '  Arrived:  POST /events from PEER: JSON event is "ringing", not "answered"',
      'and 2 more',
    ]);
    expect(await session.close()).toBe(error);
  });

  test('Error, when there is nothing to extract', async () => {
    const { http, url } = await listening();
    sendRaw(url, get('/'));
    const result = await http.waitHttpRequest({}, { extract: { id: { header: 'X-Id' } } }).allow('Error');
    expect(result).toMatchObject({ output: 'Error', reason: 'nothing in GET / fits the rule for id' });
  });

  test.each([
    [{}, 'Call http.listen() first'],
    [{ paht: '/a' }, 'There is no "paht" in the template'],
    ['/events', 'the template of waitHttpRequest must be a plain object'],
  ])('%j is a mistake', async (template, text) => {
    await expect(bench().http.waitHttpRequest(template)).rejects.toThrow(text);
  });

  test('a request may be HTTP/1.0, compressed, or name a whole URL', async () => {
    const { http, url } = await listening();
    const body = gzipSync('[1]');
    const head = `POST http://a/b?c=1 HTTP/1.0\r\nContent-Encoding: gzip\r\nContent-Length: ${body.length}\r\n\r\n`;
    sendRaw(url, Buffer.concat([Buffer.from(head), body]));
    expect((await http.waitHttpRequest({ path: '/b', query: { c: 1 } })).message.json).toEqual([1]);
  });
});

describe('sendHttpResponse', () => {
  test('answers the latest request taken, or the one named', async () => {
    const { http, url } = await listening();
    const answers = ['/a', '/b', '/c'].map((path) => sendRaw(url, get(path)).answer);
    const { message: to } = await http.waitHttpRequest({ path: '/a' });
    await http.waitHttpRequest({ path: '/b' }).waitHttpRequest({ path: '/c' });
    const { output, message } = await http.sendHttpResponse(201, { to }).sendHttpResponse(203).sendHttpResponse(202);
    expect([output, message.summary]).toEqual(['OK', '202 Accepted to GET /b']);
    expect((await Promise.all(answers)).map((text) => text.slice(9, 12))).toEqual(['201', '202', '203']);
    await expect(http.sendHttpResponse(200, { to })).rejects.toThrow('must be an unanswered request');
  });

  test('sends no body to HEAD', async () => {
    const { http, url } = await listening();
    const { answer } = sendRaw(url, 'HEAD / HTTP/1.1\r\n\r\n');
    await http.waitHttpRequest().sendHttpResponse(200, { body: 'abc' });
    expect(await answer).toMatch(/Content-Length: 3\r\nConnection: close\r\n\r\n$/);
  });

  test('Transport Failure, when the peer has hung up; its request can still be matched', async () => {
    const { http, url, session } = await listening();
    const { socket, answer } = sendRaw(url, get('/a'));
    socket.end();
    await answer;
    const { reason } = await http.waitHttpRequest().sendHttpResponse(200).allow('Transport Failure');
    expect(reason).toMatch(/^127\.0\.0\.1:\d+ closed the connection before GET \/a was answered$/);
    expect(session.journal.counters.get('http.sent.200')).toBe(0);
  });

  test.each([
    ['hangs up in the middle', (socket) => socket.once('data', () => socket.destroy()), {}, 'closed the connection'],
    ['does not read', (socket) => socket.pause(), { timeout: 1 }, 'did not read the response'],
  ])('Transport Failure, when the peer %s', async (_, behave, options, text) => {
    const { http, url } = await listening();
    behave(sendRaw(url, get('/')).socket);
    const body = Buffer.alloc(64_000_000);
    const { reason } = await http
      .waitHttpRequest()
      .sendHttpResponse(200, { body, ...options })
      .allow('Transport Failure');
    expect(reason).toContain(text);
  });

  test.each([
    [100, {}, 'status 100 is out of range'],
    [204, { json: {} }, 'A 204 has no body'],
    [200, { headers: { A: '\n' } }, 'holds a line break'],
    [200, { text: 'a' }, 'There is no "text"'],
  ])('Error for %d with %j, after which the request can still be answered', async (status, options, text) => {
    const { http, url } = await listening();
    const { answer } = sendRaw(url, get('/'));
    const { output, reason } = await http.waitHttpRequest().sendHttpResponse(status, options).allow('Error');
    expect([output, reason]).toEqual(['Error', expect.stringContaining(text)]);
    await http.sendHttpResponse(200);
    expect(await answer).toMatch(/^HTTP\/1.1 200 OK/);
  });

  test('needs a request that a wait has taken', async () => {
    await expect(bench().http.sendHttpResponse(200)).rejects.toThrow('There is no request to answer');
  });
});

describe('limits and teardown', () => {
  test.each([
    ['no HTTP', 'HELLO\r\n\r\n', 400, 'is no HTTP request'],
    ['broken gzip', 'PUT / HTTP/1.1\r\nContent-Encoding: gzip\r\nContent-Length: 1\r\n\r\na', 400, 'not valid gzip'],
    [
      'a huge body',
      `PUT / HTTP/1.1\r\nContent-Length: 1048577\r\n\r\n${'a'.repeat(1_048_577)}`,
      413,
      'larger than 1048576',
    ],
  ])('%s is turned away with a warning, and matches no wait', async (_, bytes, status, text) => {
    const { http, url, entries } = await listening();
    expect(await sendRaw(url, bytes).answer).toContain(`HTTP/1.1 ${status} `);
    expect(entries('warning')).toMatchObject([{ text: expect.stringContaining(text) }]);
    await expect(http.waitHttpRequest({}, { timeout: 1 })).rejects.toThrow(new RegExp(`Arrived: .*${text}`));
  });

  test('the request after 100 unread ones gets 503', async () => {
    const { url, session, entries } = await listening();
    for (let index = 0; index < 100; index += 1) sendRaw(url, get('/'));
    await counted(session, 'http.received.GET', 100);
    expect(await sendRaw(url, get('/')).answer).toContain('503 Service Unavailable');
    expect(entries('warning')).toMatchObject([{ text: expect.stringContaining('100 requests lie unread') }]);
  });

  test('at the end, unanswered requests get 503 and unfinished ones are cut off', async () => {
    const { http, url, session } = await listening();
    const unfinished = sendRaw(url, 'PUT / HTTP/1.1\r\nContent-Length: 9\r\n\r\nabc').answer;
    const answers = ['/taken', '/unread'].map((path) => sendRaw(url, get(path)).answer);
    await counted(session, 'http.received.GET', 2);
    await http.waitHttpRequest({ path: '/taken' });
    expect(await session.close()).toBeUndefined();
    expect((await Promise.all(answers)).map((text) => text.slice(9, 12))).toEqual(['503', '503']);
    expect([await unfinished, session.journal.counters.get('http.sent.503')]).toEqual(['', 2]);
  });
});
