import { expect, test } from 'vitest';
import { DigestClient } from './client.ts';
import { DIGEST_ALGORITHMS } from './response.ts';
import { DigestServer } from './server.ts';

const INVITE = { method: 'INVITE', uri: 'sip:bob@lab', body: Buffer.from('v=0\r\n') };
const ALICE = { user: 'alice', password: 'secret' };
const OK = { result: 'ok', user: 'alice' };
const passwordOf = (user) => (user === 'alice' ? 'secret' : undefined);

function setUp(options = {}, editChallenge = (value) => value) {
  const server = new DigestServer({ realm: 'lab', ...options });
  const client = new DigestClient();
  client.challenged('www', server.challenge().map(editChallenge));
  return {
    server,
    sign: (credentials = ALICE) => client.authorize(INVITE, credentials, 'auth').map(({ value }) => value),
    verify: (values, change) => server.verify(values, { ...INVITE, ...change }, passwordOf),
  };
}

test('a challenge has one value for each algorithm, best first, and a new nonce each time', () => {
  const server = new DigestServer({
    realm: 'a"b',
    algorithms: ['SHA-256', 'MD5'],
    qop: ['auth', 'auth-int'],
    now: () => 0,
  });
  expect(server.challenge(true).map((value) => value.replace(/nonce="[\w.]+"/, 'nonce'))).toEqual([
    String.raw`Digest realm="a\"b", nonce, algorithm=SHA-256, qop="auth,auth-int", stale=true`,
    String.raw`Digest realm="a\"b", nonce, algorithm=MD5, qop="auth,auth-int", stale=true`,
  ]);
  expect(server.challenge()).not.toEqual(server.challenge());
});

test.each(DIGEST_ALGORITHMS.flatMap((algorithm) => [[], ['auth'], ['auth-int']].map((qop) => [algorithm, qop])))(
  '%s with qop %j takes only the right password',
  (algorithm, qop) => {
    const { sign, verify } = setUp({ algorithms: [algorithm], qop });
    expect(verify(sign())).toEqual(OK);
    expect(verify(sign())).toEqual(OK);
    expect(verify(sign({ ...ALICE, password: 'hunter2' }))).toEqual({
      result: 'wrong',
      reason: 'the response does not fit the password of "alice"',
    });
  },
);

test('the credentials of RFC 2617 §3.5 are right, and so only stale', () => {
  const value =
    'Digest username="Mufasa", realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", ' +
    'uri="/dir/index.html", qop=auth, nc=00000001, cnonce="0a4f113b", response="6629fae49393a05397450978507c4ef1"';
  const server = new DigestServer({ realm: 'testrealm@host.com' });
  const request = { method: 'GET', uri: '/dir/index.html', body: new Uint8Array() };
  expect(server.verify([value], request, () => 'Circle Of Life')).toEqual({
    result: 'stale',
    reason: 'the nonce is not one of ours',
  });
  expect(server.verify([value], request, () => 'Circle of Life').result).toBe('wrong');
});

test('an unknown user is refused, even with an empty password', () => {
  const { sign, verify } = setUp();
  expect(verify(sign({ user: 'eve', password: '' }))).toEqual({ result: 'wrong', reason: 'the user "eve" is unknown' });
});

test('credentials for another realm or scheme are missing, and do not hide ours', () => {
  const { sign, verify } = setUp();
  const others = ['Basic YTpi', ...sign({ ...ALICE, realm: 'other' })];
  expect(verify(others)).toEqual({ result: 'missing', reason: 'there are no Digest credentials for the realm "lab"' });
  expect(verify([...others, ...sign({ ...ALICE, password: 'old' }), ...sign()])).toEqual(OK);
});

test('a replay is refused, reordering is not, and a wrong response uses up no count', () => {
  const { sign, verify } = setUp();
  const [first, second] = [sign(), sign()];
  expect(verify(first, { method: 'BYE' }).result).toBe('wrong');
  expect([verify(second), verify(first)]).toEqual([OK, OK]);
  expect(verify(second)).toEqual({ result: 'replayed', reason: 'nc 00000002 was already used with this nonce' });
});

test('an old nonce is stale only for the right password', () => {
  let time = 5000;
  const { sign, verify } = setUp({ nonceLifetime: 1000, now: () => time });
  time += 1000;
  expect(verify(sign())).toEqual(OK);
  time += 1;
  expect(verify(sign())).toEqual({ result: 'stale', reason: 'the nonce has expired' });
  expect(verify(sign({ ...ALICE, password: 'x' })).result).toBe('wrong');
});

test('auth-int covers the body', () => {
  const { sign, verify } = setUp({ qop: ['auth-int'] });
  expect(verify(sign(), { body: Buffer.from('v=1\r\n') }).result).toBe('wrong');
});

test('the URI must be the request’s, unless any is allowed', () => {
  const retargeted = { uri: 'sip:bob@127.0.0.1' };
  const strict = setUp();
  expect(strict.verify(strict.sign(), retargeted).reason).toBe(
    'the credentials are for sip:bob@lab, not for sip:bob@127.0.0.1',
  );
  const lax = setUp({ anyUri: true });
  expect(lax.verify(lax.sign(), retargeted)).toEqual(OK);
});

test.each([
  [', algorithm=SHA-256', '', 'the algorithm "MD5" was not offered'],
  [', qop="auth-int"', '', 'the credentials have no qop'],
  ['auth-int', 'auth', 'the qop "auth" was not offered'],
])('a client cannot weaken the challenge by turning %j into %j', (from, to, reason) => {
  const { sign, verify } = setUp({ algorithms: ['SHA-256'], qop: ['auth-int'] }, (value) => value.replace(from, to));
  expect(verify(sign())).toEqual({ result: 'wrong', reason });
});

test.each([
  [/response="\w+", /, '', 'the credentials have no response'],
  [/response="\w+"/, 'response=""', 'the response does not fit the password of "alice"'],
  ['nc=00000001', 'nc=1', 'the nc "1" is not eight hexadecimal digits'],
])('credentials with %s turned into %j are wrong', (from, to, reason) => {
  const { sign, verify } = setUp();
  expect(verify([sign()[0].replace(from, to)])).toEqual({ result: 'wrong', reason });
});

test.each([
  [{ algorithms: [] }, 'needs at least one algorithm'],
  [{ algorithms: ['SHA-1'] }, 'The digest algorithm "SHA-1" is unknown. Use one of: MD5, '],
  [{ qop: ['none'] }, 'The digest qop "none" is unknown'],
  [{ nonceLifetime: 0 }, 'must be more than 0 ms'],
  [{ realm: 'a\r\nb' }, 'The digest realm holds a line break'],
])('the options %j are refused', (options, message) => {
  expect(() => setUp(options)).toThrow(message);
});
