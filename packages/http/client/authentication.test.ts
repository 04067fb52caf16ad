import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { bench, serve } from '../testing/bench.ts';

// RFC 7617 §2
const ALADDIN = { user: 'Aladdin', password: 'open sesame' };
const BASIC = 'Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==';

const unauthorized = (...rows) => ({ status: 401, headers: { 'WWW-Authenticate': rows } });
const basicServer = () =>
  serve(({ headers }) => (headers.authorization === BASIC ? {} : unauthorized('Basic realm="a"')));
const sentBy = ({ requests }) => requests.map(({ headers }) => headers.authorization);
const parameter = (row, name) => new RegExp(`\\b${name}="?([^",]*)`).exec(row)?.[1];

/** RFC 7616 §3.4.1, worked out here so that the client is not checked against itself. */
function digestHolds({ method, url, body, headers: { authorization = '' } }, algorithm) {
  const hash = (...parts) => createHash(algorithm).update(parts.join(':')).digest('hex');
  const [nonce, nc, cnonce, qop] = ['nonce', 'nc', 'cnonce', 'qop'].map((name) => parameter(authorization, name));
  const request = qop === 'auth-int' ? hash(method, url, hash(body)) : hash(method, url);
  const response = hash(hash('Aladdin', 'pbx', 'open sesame'), nonce, ...(qop ? [nc, cnonce, qop] : []), request);
  return parameter(authorization, 'response') === response;
}

test('Basic is sent only after a challenge', async () => {
  const device = await basicServer();
  await bench({ baseUrl: device.url, ...ALADDIN }).http.get('/');
  expect(sentBy(device)).toEqual([undefined, BASIC]);
});

test('Basic is sent at once when asked, in UTF-8', async () => {
  const device = await serve();
  await bench({ baseUrl: device.url, user: 'test', password: '123£' }).http.get('/', { authenticate: 'basic' });
  // RFC 7617 §2.1
  expect(sentBy(device)).toEqual(['Basic dGVzdDoxMjPCow==']);
});

test.each([
  ['md5', ['Digest realm="pbx", nonce="n"']],
  ['md5', ['Basic realm="pbx"', 'Digest realm="pbx", nonce="n", qop="auth,auth-int"']],
  ['md5', ['Digest realm="pbx", nonce="n", qop="auth-int"']],
  [
    'sha256',
    ['Digest realm="pbx", nonce="n", algorithm=X', 'Digest realm="pbx", nonce="n", algorithm=SHA-256, qop=auth'],
  ],
])('Digest with %s answers %j, over the query and the body', async (algorithm, rows) => {
  const device = await serve((request) => (digestHolds(request, algorithm) ? {} : unauthorized(...rows)));
  await bench({ baseUrl: device.url, ...ALADDIN }).http.post('/a?b=1', { json: { c: 2 } });
  expect(device.requests.map(({ body }) => body)).toEqual(['{"c":2}', '{"c":2}']);
  expect(sentBy(device)[1]).toMatch(/^Digest .*uri="\/a\?b=1"/);
});

test('the count rises when a nonce is handed out again', async () => {
  const device = await serve((request) =>
    digestHolds(request, 'md5') ? {} : unauthorized('Digest realm="pbx", nonce="n", qop="auth"'),
  );
  await bench({ baseUrl: device.url, ...ALADDIN })
    .http.get('/')
    .delete('/');
  expect(sentBy(device).map((row) => parameter(row, 'nc'))).toEqual([undefined, '00000001', undefined, '00000002']);
});

test.each([
  ['Basic realm="a"', {}, 2, 'the device refused the password of Aladdin'],
  ['Basic realm="a"', { authenticate: 'basic' }, 1, 'the device refused the password of Aladdin'],
  ['Digest realm="a", nonce="n"', {}, 2, 'the device refused the password of Aladdin'],
  ['Digest realm="a", nonce="n", stale=true', {}, 3, 'the device calls every nonce stale'],
  ['Basic realm="a"', { authenticate: 'digest' }, 1, 'no Digest challenge that we support'],
  ['Digest realm="a", nonce="n"', { authenticate: 'basic' }, 1, 'no Basic challenge that we support'],
  ['Negotiate', {}, 1, 'no Basic or Digest challenge that we support'],
  ['Basic realm="a"', { authenticate: false }, 1, /401 Unauthorized$/],
  ['Basic realm="a"', { headers: { Authorization: 'Bearer abc' } }, 1, /401 Unauthorized$/],
])('an endless %s with %j is Rejected after %d requests', async (row, options, count, text) => {
  const device = await serve(() => unauthorized(row));
  const { reason } = await bench({ baseUrl: device.url, ...ALADDIN })
    .http.get('/', options)
    .allow('Rejected');
  expect(reason).toMatch(text);
  expect(device.requests).toHaveLength(count);
});

test("the profile's credentials go to no other origin, not even another port", async () => {
  const [own, other] = [await serve(), await basicServer()];
  const { http } = bench({ baseUrl: own.url, ...ALADDIN });
  const { reason } = await http.get(other.url).allow('Rejected');
  expect(reason).toContain(`go only to the origin of http.baseUrl, not to ${other.url}`);
  await expect(http.get(other.url, { authenticate: 'basic' })).rejects.toThrow("authenticate: 'basic' cannot work");
  expect(sentBy(other)).toEqual([undefined]);
});

test.each([{}, { authenticate: 'basic' }, { credentials: ALADDIN }])(
  'with %j, none follow a redirect away',
  async (options) => {
    const other = await basicServer();
    const own = await serve(() => ({ status: 302, headers: { Location: other.url } }));
    await bench({ baseUrl: own.url, ...ALADDIN }).http.get('/', { ...options, followRedirects: true, expect: 401 });
    expect(sentBy(other)).toEqual([undefined]);
  },
);

test("a step's own credentials, or those in its URL, take the place of the profile's", async () => {
  const device = await basicServer();
  await bench({ baseUrl: device.url, user: 'someone', password: 'something' })
    .http.get('/', { credentials: ALADDIN })
    .get(device.url.replace('//', '//Aladdin:open%20sesame@'));
  expect(sentBy(device)).toEqual([undefined, BASIC, undefined, BASIC]);
});

test('a challenge with no credentials at hand says where to put them', async () => {
  const { url } = await basicServer();
  await expect(bench().http.get(url)).rejects.toThrow('a user and a password are needed, in the http section');
});
