import { describe, expect, test } from 'vitest';
import { DigestClient, MAX_REMEMBERED_CHALLENGES } from './client.ts';
import { parseChallenges } from './syntax.ts';

const INVITE = { method: 'INVITE', uri: 'sip:bob@lab', body: Buffer.from('v=0\r\n') };
const ALICE = { user: 'alice', password: 'secret' };
const LAB = 'Digest realm="lab", nonce="n1"';

const fields = (row) => Object.fromEntries(parseChallenges([row.value])[0].parameters);

function challengedBy(...values) {
  const client = new DigestClient(() => 'c1');
  client.challenged('www', values);
  return client;
}

const answer = (client, qop = 'auth', request = INVITE) => fields(client.authorize(request, ALICE, qop)[0]);

describe('published examples', () => {
  function get(challenge, cnonce, uri, user, password) {
    const client = new DigestClient(() => cnonce);
    client.challenged('www', [challenge]);
    return client.authorize({ method: 'GET', uri, body: new Uint8Array() }, { user, password }, 'auth')[0];
  }

  test('RFC 2617 §3.5', () => {
    const nonce = 'dcd98b7102dd2f0e8b11d0f600bfb0c093';
    const challenge = `Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="${nonce}", opaque="5c"`;
    expect(get(challenge, '0a4f113b', '/dir/index.html', 'Mufasa', 'Circle Of Life')).toEqual({
      name: 'Authorization',
      value:
        `Digest username="Mufasa", realm="testrealm@host.com", nonce="${nonce}", uri="/dir/index.html", ` +
        'response="6629fae49393a05397450978507c4ef1", cnonce="0a4f113b", qop=auth, nc=00000001, opaque="5c"',
    });
  });

  test.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('RFC 7616 §3.9.1 with %s', (algorithm, response) => {
    const nonce = '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v';
    const challenge = `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="${nonce}"`;
    const row = get(
      challenge,
      'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
      '/dir/index.html',
      'Mufasa',
      'Circle of Life',
    );
    expect(fields(row)).toMatchObject({ algorithm, response });
  });

  // The RFC's own figures are wrong. These are for its input with the real SHA-512/256, from Python's hashlib.
  test('RFC 7616 §3.9.2, with a hashed UTF-8 user name', () => {
    const nonce = '5TsQWLVdgBdmrQ0XsxbDODV+57QdFR34I9HAbC/RVvkK';
    const challenge = `Digest realm="api@example.org", qop="auth", algorithm=SHA-512-256, nonce="${nonce}", userhash=true`;
    const row = get(
      challenge,
      'NTg6RKcb9boFIAS3KrFK9BGeh+iDa/sm6jUMp2wds69v',
      '/doe.json',
      'Jäsøn Doe',
      'Secret, or not?',
    );
    expect(fields(row)).toMatchObject({
      username: '793263caabb707a56211940d90411ea4a575adeccb7e360aeb624ed06ece9b0b',
      response: '3798d4131c277846293534c3edc11bd8a5e4cdcbff78b05db9d95eeb1cec68a5',
      userhash: 'true',
    });
  });
});

// The responses in this file that no RFC gives come from Python's hashlib.
test.each([
  ['MD5', '', '0fe54758781b0975ca5280297398412e'],
  ['MD5', 'auth-int', '2ae5219f76a3872a2231d58de6fb687a'],
  ['md5-SESS', 'auth', 'c8c2f363eda57350fc760fc86b1a2071'],
  ['SHA-256', '', '4524da6f4a7cf228fceda1009ed5bd14603ed60e394d4bbcbce663ea859945d6'],
  ['SHA-256', 'auth-int', '1c06a8919b5c6d2b8b0c6a40a0fa39ea0d5db6c3881e756c216cc0bdc4a24595'],
  ['SHA-256-sess', 'auth', '9d1ff2bc23b11737e1ca87b69847d99d947fee38abdf198c34de2fc0d08ed0b6'],
  ['SHA-512-256', '', '123b27100836a7c74ba442d275b88d60deeab4ff8b110afff939b3a989857f86'],
  ['SHA-512-256', 'auth-int', 'f8fb5c168075a14c991334df08293d64fd003285218dd3f52543e71e8919aa75'],
  ['SHA-512-256-sess', 'auth', '294c2af5c8f2f8ca3b368d4d17bf152acfa7346f07617235c931038263dca0a8'],
])('%s with the qop "%s"', (algorithm, qop, response) => {
  expect(answer(challengedBy(`${LAB}, algorithm=${algorithm}, qop="${qop}"`))).toMatchObject({ algorithm, response });
});

test('the first supported challenge of a realm is answered', () => {
  const client = challengedBy(`${LAB}, algorithm=AKAv1-MD5`, `${LAB}, algorithm=SHA-256`, `${LAB}, algorithm=MD5`);
  expect(client.authorize(INVITE, ALICE, 'auth').map(fields)).toMatchObject([{ algorithm: 'SHA-256' }]);
});

test.each([
  'Basic realm="lab", nonce="n1"',
  'Digest realm="lab"',
  'Digest nonce="n1"',
  `${LAB}, qop="auth-conf"`,
  `${LAB}, algorithm=SHA-1`,
])('%s is not supported', (value) => {
  const client = new DigestClient();
  expect(client.challenged('www', [value])).toEqual([]);
  expect(client.hasChallenge).toBe(false);
});

test('of two qop values the preferred one is sent, unquoted, and hashed as named', () => {
  const [row] = challengedBy(`${LAB}, qop="auth,auth-int"`).authorize(INVITE, ALICE, 'auth-int');
  expect(row.value).toContain(', qop=auth-int, ');
  expect(fields(row).response).toBe('2ae5219f76a3872a2231d58de6fb687a');
});

test('no qop gives the form of RFC 2069', () => {
  expect(Object.keys(answer(challengedBy(LAB)))).toEqual(['username', 'realm', 'nonce', 'uri', 'response']);
});

test('a second request on a nonce raises nc and hashes its own method', () => {
  const client = challengedBy(`${LAB}, qop="auth"`);
  answer(client);
  expect(answer(client, 'auth', { ...INVITE, method: 'BYE' })).toMatchObject({
    nc: '00000002',
    response: '7a3ddf4eeeed04911f3a2adfbd16dee5',
  });
});

test('nc goes on when a nonce is handed out again, and starts over with a new one', () => {
  const client = challengedBy(`${LAB}, qop="auth"`);
  for (let use = 0; use < 9; use++) answer(client);
  expect(client.challenged('www', [`${LAB}, qop="auth"`])).toEqual([{ realm: 'lab', stale: false }]);
  expect(answer(client).nc).toBe('0000000a');
  expect(client.challenged('www', ['Digest realm="lab", nonce="n2", qop="auth", stale=TRUE'])).toEqual([
    { realm: 'lab', stale: true },
  ]);
  expect(client.authorize(INVITE, ALICE, 'auth').map(fields)).toMatchObject([{ nonce: 'n2', nc: '00000001' }]);
});

test.each([
  ['MD5-sess', 1],
  ['MD5', 2],
])('two requests with %s have %i client nonces', (algorithm, count) => {
  const client = new DigestClient();
  client.challenged('www', [`${LAB}, qop="auth", algorithm=${algorithm}`]);
  expect(new Set([answer(client).cnonce, answer(client).cnonce]).size).toBe(count);
});

test('after a 407 and a 401 both credentials are sent, until they are forgotten', () => {
  const client = new DigestClient();
  client.challenged('proxy', [LAB]);
  client.challenged('www', [LAB]);
  expect(client.authorize(INVITE, ALICE, 'auth').map(({ name }) => name)).toEqual([
    'Proxy-Authorization',
    'Authorization',
  ]);
  client.forget();
  expect(client.authorize(INVITE, ALICE, 'auth')).toEqual([]);
});

test('a realm in the credentials is sent and hashed in place of the challenge’s', () => {
  const [row] = challengedBy('Digest realm="other", nonce="n1"').authorize(INVITE, { ...ALICE, realm: 'lab' }, 'auth');
  expect(fields(row)).toMatchObject({ realm: 'lab', response: '0fe54758781b0975ca5280297398412e' });
});

test('a device that names ever new realms does not grow the request', () => {
  const client = new DigestClient();
  for (let realm = 1; realm <= 50; realm++) client.challenged('www', [`Digest realm="${realm}", nonce="n"`]);
  const rows = client.authorize(INVITE, ALICE, 'auth');
  expect(rows).toHaveLength(MAX_REMEMBERED_CHALLENGES);
  expect(fields(rows.at(-1)).realm).toBe('50');
});

describe('text stays text', () => {
  test('quotes in a realm add no parameter', () => {
    const [row] = challengedBy(String.raw`Digest realm="a\", evil=\"1\\", nonce="n1"`).authorize(INVITE, ALICE, 'auth');
    expect(row.value).toContain(String.raw`realm="a\", evil=\"1\\", nonce="n1"`);
  });

  test.each(['realm', 'nonce', 'opaque', 'algorithm'])(
    'a line break in the %s makes a challenge unsupported',
    (name) => {
      expect(new DigestClient().challenged('www', [`Digest ${name}="MD5\r\nEvil: 1", realm="a", nonce="b"`])).toEqual(
        [],
      );
    },
  );

  test('a line break in a user name is refused', () => {
    expect(() => challengedBy(LAB).authorize(INVITE, { ...ALICE, user: 'a\nb' }, 'auth')).toThrow(
      'The digest username holds a line break',
    );
  });
});
