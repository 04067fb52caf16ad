// RFC 3261 §22.4. A nonce carries its own signature, so challenges leave no state and may be answered more than once.
import { createHash, randomBytes } from 'node:crypto';
import { parseParams, split, unquote } from './message.js';

const REALM = 'phone.test';
const md5 = (...parts) => createHash('md5').update(parts.join(':'), 'latin1').digest('hex');

export function createDigest(hook) {
  const key = randomBytes(16).toString('hex');
  const sign = (salt) => salt + md5(salt, key);

  function verifies(credentials, method) {
    const params = parseParams(split(/^digest[ \t](.*)$/i.exec(credentials)?.[1] ?? '', ','));
    const names = ['username', 'realm', 'nonce', 'uri', 'response', 'nc', 'cnonce', 'qop'];
    if (!names.every((name) => params?.has(name))) return false;
    const [user, realm, nonce, uri, response, count, cnonce, qop] = names.map((name) => unquote(params.get(name)));
    if (!['1001', '1002'].includes(user) || realm !== REALM || nonce !== sign(nonce.slice(0, 16))) return false;
    if (qop.toLowerCase() !== 'auth' || unquote(params.get('algorithm') ?? 'md5').toLowerCase() !== 'md5') return false;
    const expected = md5(md5(user, realm, 'secret'), nonce, count, cnonce, qop, md5(method, uri));
    return /^[\da-f]{8}$/.test(count) && (hook('digest', response, expected) ?? response === expected);
  }

  return {
    allows: ({ headers, method }) => headers.all('authorization').some((value) => verifies(value, method)),
    challenge: () =>
      `WWW-Authenticate: Digest realm="${REALM}", nonce="${sign(randomBytes(8).toString('hex'))}", algorithm=MD5, qop="auth"`,
  };
}
