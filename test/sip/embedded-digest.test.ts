// The embedded proxy, as clients that are older than RFC 8760 meet it.
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { test } from '../support/rig.ts';

const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');

async function challenged(rig) {
  const { host, port } = (await rig.devices()).profile().sip;
  const peer = await rig.peer();
  const registrar = { contact: `sip:${host}:${port}`, uri: `sip:1001@${host}` };
  const register = (options) => peer.request('REGISTER', registrar, { from: `<${registrar.uri}>;tag=1`, ...options });
  register();
  return { peer, register, challenges: (await peer.next(401)).all('WWW-Authenticate') };
}

test('the embedded proxy offers MD5 alone, since baresip gives up at any other algorithm', async ({ rig }) => {
  expect((await challenged(rig)).challenges).toEqual([expect.stringContaining('algorithm=MD5')]);
});

test.for([
  ['offhook', 200],
  ['wrong', 401],
])('the password %s, signed for a URI other than the Request-URI, gets %d', async ([password, status], { rig }) => {
  const { peer, register, challenges } = await challenged(rig);
  const [, nonce] = /nonce="([^"]+)"/.exec(challenges[0]);
  const uri = 'sip:127.0.0.1';
  const response = md5(md5('1001', 'offhook', password), nonce, '00000001', 'c', 'auth', md5('REGISTER', uri));
  const credentials = `username="1001",realm="offhook",nonce="${nonce}",uri="${uri}",response="${response}"`;
  register({ sequence: 2, headers: [`Authorization: Digest ${credentials},qop=auth,nc=00000001,cnonce="c"`] });
  expect((await peer.next('SIP/2.0')).line).toContain(`SIP/2.0 ${status} `);
});
