// curl as the peer of our webhooks and as the yardstick of our Digest answers; tshark as the reader of our journal.
import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { actorOf } from '#core';
import { DigestClient } from '#digest';
import { bench, serve } from '../../packages/http/testing/bench.ts';
import { writeAllureResults } from '../../reporters/allure/results.ts';
import { allureResultsIn, folderWith } from '../../reporters/testing/folders.ts';
import { journalOf, resultOf, runOf } from '../../reporters/testing/journals.ts';

/** What curl prints: the body, a space and the status. */
async function curl(url, ...args) {
  const common = ['--disable', '--silent', '--show-error', '--noproxy', '*', '--write-out', ' %{http_code}'];
  return (await promisify(execFile)('curl', [...common, ...args, url])).stdout;
}

function fileWith(bytes) {
  const file = join(folderWith(), 'file');
  writeFileSync(file, bytes);
  return file;
}

test.each([
  ['JSON', ['--data', '{"call":{"to":"Zoë"}}'], { method: 'POST', json: { 'call.to': 'Zoë' } }],
  ['XML', ['--request', 'PUT', '--data', '<call to="7"/>'], { method: 'PUT', xml: { '/call/@to': 7 } }],
  ['a form', ['--data-urlencode', 'to=+44 1&2'], { form: { to: '+44 1&2' } }],
  ['a query', ['--get', '--data-urlencode', 'to=+44 1'], { method: 'GET', query: { to: '+44 1' } }],
  ['chunks', ['--header', 'Transfer-Encoding: chunked', '--data', 'abc'], { body: 'abc' }],
  ['HTTP/1.0', ['--http1.0'], { headers: { 'User-Agent': /^curl/ } }],
  ['an offer of HTTP/2', ['--http2', '--data', 'abc'], { headers: { Upgrade: 'h2c' }, body: 'abc' }],
])('a webhook with %s is matched and answered', async (_, args, template) => {
  const { http, session } = bench();
  const hook = `${await http.listen()}/hook`;
  const [printed] = await Promise.all([
    curl(hook, ...args),
    http.waitHttpRequest({ path: '/hook', ...template }).sendHttpResponse(201, { json: { name: 'Zoë' } }),
  ]);
  expect(printed).toBe('{"name":"Zoë"} 201');
  expect(await session.close()).toBeUndefined();
});

test('an upload that waits for 100 Continue arrives byte for byte, and one over the limit gets 413', async () => {
  const { http } = bench();
  const url = `${await http.listen()}/recording`;
  const bytes = randomBytes(2 ** 20);
  const printed = curl(url, '--upload-file', fileWith(bytes), '--expect100-timeout', '600');
  const { message } = await http.waitHttpRequest({ headers: { Expect: '100-continue' } });
  await http.sendHttpResponse(204);
  expect([message.body.equals(bytes), await printed]).toEqual([true, ' 204']);
  expect(await curl(url, '--upload-file', fileWith(randomBytes(2 ** 20 + 1)))).toBe(' 413');
});

test('curl gets 503 when the test ends, and then finds the port closed', async () => {
  const { http, session } = bench();
  const url = await http.listen();
  const printed = curl(url);
  await http.waitHttpRequest();
  await session.close();
  expect(await printed).toBe(' 503');
  await expect(curl(url)).rejects.toMatchObject({ code: 7 });
});

test.each([
  'Basic realm="pbx"',
  'Digest realm="pbx", nonce="n"',
  'Digest realm="pbx", nonce="n", qop="auth", opaque="o"',
  'Digest realm="pbx", nonce="n", qop="auth", algorithm=MD5-sess',
  'Digest realm="pbx", nonce="n", qop="auth", algorithm=SHA-256',
])('we answer %s as curl does', async (challenge) => {
  const refusal = { status: 401, headers: { 'WWW-Authenticate': challenge } };
  const { url, requests } = await serve(({ headers }) => (headers.authorization ? {} : refusal));
  await curl(`${url}/a%20b?c=1`, '--anyauth', '--user', 'zoë:pä:ss');
  const theirs = requests.at(-1).headers.authorization;
  const { http } = bench({ baseUrl: url, user: 'zoë', password: 'pä:ss' });
  actorOf(http).digests.set(url, new DigestClient(() => /cnonce="([^"]*)/.exec(theirs)?.[1] ?? ''));
  await http.get('a b', { query: { c: 1 } });
  const parts = (row) => row.split(/,? /).toSorted();
  expect(requests).toHaveLength(4);
  expect(parts(requests[3].headers.authorization)).toEqual(parts(theirs));
});

test("tshark reads the report's capture as well-formed HTTP, without the passwords", async () => {
  const { url } = await serve(({ method, headers }) =>
    headers.authorization
      ? { headers: { 'Content-Type': 'application/json', 'Set-Cookie': 'id=hunter3' }, json: { pin: 1234, method } }
      : { status: 401, headers: { 'WWW-Authenticate': 'Basic realm="pbx"' } },
  );
  const { http, session } = bench({ baseUrl: url, user: 'admin', password: 'hunter2' });
  await http.post('/users?token=hunter4', { json: { password: 'hunter5' } });
  const hook = `${await http.listen()}/hook`;
  await Promise.all([
    curl(hook, '--user', 'a:hunter6', '--form', 'password=hunter7', '--form', 'to=1'),
    http.waitHttpRequest().sendHttpResponse(202, { xml: '<ok><secret>hunter8</secret></ok>' }),
  ]);
  await session.close();

  const folder = folderWith();
  writeAllureResults(runOf([resultOf({ journal: journalOf(session.journal.record().entries) })]), folder);
  const file = fileWith(allureResultsIn(folder)[0].attachment('Capture'));
  const env = { ...process.env, WIRESHARK_CONFIG_DIR: folderWith() };
  const tshark = (...args) =>
    execFileSync('tshark', ['-n', '-r', file, ...args], { env, encoding: 'utf8', stdio: 'pipe' });
  const list = (filter, ...fields) => tshark('-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field]));
  expect(list('_ws.malformed || _ws.expert.severity >= warning', 'frame.number', '_ws.expert.message')).toBe('');
  expect(list('http', 'http.request.method', 'http.response.code').trim().split(/\s+/).join(' ')).toBe(
    'POST 401 POST 200 POST 202',
  );
  expect(list('json', 'json.value.string').trim().split('\n')).toEqual(['***', '***', '***,POST']);
  expect(tshark('-V')).not.toContain('hunter');
});
