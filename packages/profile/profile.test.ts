import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '#core';
import { refusal, writeFiles } from '../files/testing/folder.ts';
import { checkProfile, loadProfile } from './index.ts';

const load = (text, env = {}, others = {}) => loadProfile(writeFiles({ 'lab.yaml': text, ...others }), env);
const loadWith = (line, env = {}) => load(`role: proxy\n${line}`, env);

describe('reading', () => {
  test('the smallest useful profile loads', async () => {
    const profile = await load(
      `name: lab-proxy
role: proxy                 # a comment
sip: { host: 127.0.0.1, port: 5060, transport: udp, domain: 127.0.0.1 }
accounts:
  - { user: "1001", password: secret }
  - { range: 1002-1099, password: "\${SIP_PASSWORD}" }
features: { auth: true }
allowDisruptive: true`,
      { SIP_PASSWORD: 'env' },
    );
    expect(profile).toMatchObject({ name: 'lab-proxy', sip: { port: 5060 }, features: { auth: true } });
    expect(profile.accounts).toHaveLength(99);
    expect(profile.accounts.at(-1)).toStrictEqual({ user: '1099', password: 'env' });
    expect(JSON.parse(JSON.stringify(profile))).toStrictEqual(profile);
  });

  test('port and transport stay absent, so that a lookup can decide them', async () => {
    const { sip, name } = await loadWith('sip: { host: "[::1]" }');
    expect(name).toBe('::1');
    expect(sip).toStrictEqual({
      host: '::1',
      domain: '::1',
      path: '/',
      rport: true,
      probe: true,
      local: {},
      advertised: {},
      tls: { verify: true },
    });
  });

  test.each(['0044123', '1e3', '0x1F', '+44123', '1.10', 'true', 'No', '12345678901234567890'])(
    'an unquoted %s is kept as typed, in YAML and in JSON',
    async (typed) => {
      const json = `{"role": "proxy", "accounts": [{"user": ${typed}, "password": ${typed}}]}`;
      const profiles = [
        await loadWith(`accounts:\n- user: ${typed}\n  password: ${typed}`),
        await loadProfile(writeFiles({ 'lab.json': json })),
      ];
      for (const { accounts } of profiles) expect(accounts).toEqual([{ user: typed, password: typed }]);
    },
  );

  test('letter case, quoted numbers, yes and no, and empty sections read like the clean form', async () => {
    const typed =
      'Role: Proxy\nSIP: { Host: " a.example ", Transport: UDP, port: "5060", RPort: No, dns: ::1 }\nFeatures: { Auth: yes }\naccounts:\nsettings:';
    const clean =
      'role: proxy\nsip: { host: a.example, transport: udp, port: 5060, rport: false, dns: ["::1"] }\nfeatures: { auth: true }';
    expect(await load(typed)).toStrictEqual(await load(clean));
  });

  test('the environment fills any value, once, and a password keeps its spaces', async () => {
    const env = { PORT: '5062', EMPTY: '', SECRET: ' ${PORT} $& ' };
    const { sip, accounts } = await loadWith(
      'sip: { host: "${EMPTY:-a}.${UNSET:-example}", port: "${PORT:-1}" }\naccounts: [{ user: a$b, password: "${SECRET}$${PORT}" }]',
      env,
    );
    expect(sip).toMatchObject({ host: 'a.example', port: 5062 });
    expect(accounts).toEqual([{ user: 'a$b', password: ' ${PORT} $& ${PORT}' }]);
  });

  test('a feature of the user is allowed, even one that rhymes with a known one', async () => {
    expect((await loadWith('features: { parking: true }')).features).toEqual({ parking: true });
  });

  test('an inline profile is not changed, and its paths start from baseDirectory', async () => {
    const baseDirectory = dirname(writeFiles({ 'a.yaml': 'timeout: 1s', 'data/a.csv': '2001,x' }));
    const input = {
      role: 'proxy',
      name: undefined,
      accounts: [{ user: 1001 }, { csv: 'data\\a.csv' }],
      settings: '${FILE}',
    };
    const before = structuredClone(input);
    const profile = await checkProfile(input, { baseDirectory, env: { FILE: 'a.yaml' } });
    expect(profile).toMatchObject({ accounts: [{ user: '1001' }, { user: '2001' }], settings: { timeout: '1s' } });
    expect(input).toStrictEqual(before);
  });
});

describe('mistakes', () => {
  test('all come at once, with file, line, field and fix, also those in the files it names', async () => {
    const text = `role: proxi
sip:
  hots: pbx
  port: 70000
  tls: { ca: missing.pem }
accounts:
  - { range: 1001-1003, password: "\${UNSET}" }
  - { user: 1002 }
  - { csv: a.csv }
features: { forkin: true }
settings: s.yaml`;
    const others = { 'a.csv': 'user,password\n4.41E+11,x', 's.yaml': '\nsip: { t1: 2min }' };
    expect(await refusal(load(text, {}, others))).toMatchInlineSnapshot(`
      "9 mistakes in the profile:
        lab.yaml:1: role: is proxi, but must be one of: proxy, b2bua, ua. Did you mean proxy?
        lab.yaml:3: sip.hots: unknown key. Did you mean host?
        lab.yaml:4: sip.port: is 70000, but must be a whole number from 1 to 65535.
        lab.yaml:5: sip.tls.ca: Cannot read the CA file (PEM) missing.pem. There is no such file.
        lab.yaml:7: accounts[0].password: the environment variable UNSET is not set. Set it, or write \${UNSET:-default}.
        lab.yaml:8: accounts[1]: the account 1002 is also at lab.yaml:7. List each account once.
        lab.yaml:10: features.forkin: did you mean forking? A name of your own must differ more from it.
        a.csv:2: user: a spreadsheet has changed this value into a form such as 4.41E+11, 1001.0 or #NAME?. Format the column as text and enter it again.
        s.yaml:2: sip.t1: is 2min, but must be a time from 1 to 60000 ms, written as milliseconds or as 500ms, 2s or 1min."
    `);
  });

  test.each([
    ['sip: { port: 5060 }', 'sip.host: is missing'],
    ['sip: { address: a }', 'sip.address: unknown key. Did you mean host?'],
    ['colour: red', 'colour: unknown key. The keys here are: $schema, format, name, role, sip'],
    ['sip: { host: a, Host: b }', 'sip.host: is given twice'],
    ['sip: { host: "a:5060" }', 'sip.host: must be a host alone, without a port'],
    ['sip: { host: 10.0.0.256 }', 'sip.host: must be a host name or an IP address'],
    ['sip: { host: [::1] }', 'sip.host: must be text. A value that starts with [ or { needs quotes'],
    ['sip: { host: a, domain: "a\\r\\nVia: x" }', 'sip.domain: must be a host name'],
    ['sip: { host: a, port: 50.5 }', 'sip.port: is 50.5, but must be a whole number from 1 to 65535'],
    ['sip: { host: a, port: "$${" }', 'sip.port: must be a whole number'],
    ['sip: { host: a, transport: sctp }', 'sip.transport: is sctp, but must be one of: udp, tcp, tls, ws, wss'],
    ['sip: { host: a, rport: maybe }', 'sip.rport: is maybe, but must be true or false'],
    ['sip: { host: a, path: ws }', 'sip.path: must start with /'],
    ['sip: { host: a, outboundProxy: sbc }', 'sip.outboundProxy: must be a SIP URI'],
    ['sip: { host: a, dns: [1.1.1.1, ns.example] }', 'sip.dns[1]: must be an IP address'],
    ['sip: { host: a, local: { port: 5090-5070 } }', 'sip.local.port: runs backwards'],
    ['sip: { host: a, local: { port: 0 } }', 'sip.local.port: must be a port from 1 to 65535'],
    ['http: { baseUrl: pbx/api }', 'http.baseUrl: must be an http or https URL'],
    ['features: { record-route: true }', 'features.record-route: did you mean recordRoute?'],
    ['features: { authentication: true }', 'features.authentication: did you mean auth?'],
    ['features: { __proto__: true }', 'features.__proto__: is not allowed as a name'],
    ['features: [auth]', 'features: must be a section'],
    ['accounts: { user: a }', 'accounts: must be a list'],
    ['accounts: [1001]', 'accounts[0]: must be a section'],
    ['accounts: [{ user: a, range: 1-2 }]', 'accounts[0]: needs exactly one of: user, range, csv'],
    ['accounts: [{ user: "1001\u202c" }]', 'accounts[0].user: must be the user part'],
    ['accounts: [{ user: a, displayName: "a\\nb" }]', 'accounts[0].displayName: must be one line'],
    ['name: ${A B}', 'name: ${ must start ${NAME}'],
    ['name: ${toString}', 'name: the environment variable toString is not set'],
    ['settings: { timout: 1 }', 'settings.timout: unknown key. Did you mean timeout?'],
    ['settings: missing.yaml', 'settings: Cannot read the settings file missing.yaml'],
  ])('%s', async (line, mistake) => {
    expect(await refusal(loadWith(line))).toContain(`1 mistake in the profile:\n  lab.yaml:2: ${mistake}`);
  });

  test('role ua needs the number to call', async () => {
    expect(await refusal(load('role: UA\nsip: { host: a }'))).toContain(
      'lab.yaml:2: sip.user: is missing. Role ua needs',
    );
  });

  test('a newer format says to upgrade, and nothing else', async () => {
    expect(await refusal(load('format: 2\nnewKey: 1'))).toBe(
      'lab.yaml has format 2, but this Offhook reads up to format 1. Upgrade Offhook.',
    );
  });

  test('a number in code that may have lost digits is refused', async () => {
    const input = { role: 'proxy', accounts: [{ user: 'a', password: 2 ** 60 }] };
    expect(await refusal(checkProfile(input))).toContain('inline profile: accounts[0].password: must be text');
  });

  test.each([
    'accounts: [{ user: a, password:hunter2 }]',
    'accounts: [{ user: a, password: x,hunter2 }]',
    'accounts: [{ user: a, pasword: hunter2 }]',
    'accounts: [{ user: a, password: {hunter2} }]',
    'accounts: [{ user: a, password: "${hunter2" }]',
    'accounts: [{ user: "a:hunter2" }]',
    'accounts: [{ range: "1-2:hunter2" }]',
    'accounts: ["a:hunter2"]',
    'accounts:\n- user: a\n  password: #hunter2',
    'sip: { host: "a:hunter2@b" }',
    'sip: { host: a, outboundProxy: "sip:a:hunter2@b" }',
    'sip: { host: a, port: "${SECRET}" }',
    'http: { baseUrl: "https://a:hunter2@b/" }',
  ])('%j is refused without showing the password', async (line) => {
    expect(await refusal(loadWith(line, { SECRET: 'hunter2' }))).not.toContain('hunter2');
  });

  test('any value in any field gives a profile of plain data or a UsageError', async () => {
    const paths =
      'name role sip sip.host sip.dns sip.local sip.local.port sip.tls sip.tls.verify http http.local accounts accounts.0 accounts.0.range accounts.0.password accounts.0.domain features numbers settings.delay settings.delay.random settings.functions';
    const property = fc.asyncProperty(
      fc.constantFrom(...paths.split(' ')),
      fc.anything({ maxDepth: 1, withMap: true, withBigInt: true }),
      async (path, value) => {
        const input = {
          role: 'proxy',
          sip: { host: 'a', local: {}, tls: {} },
          http: {},
          accounts: [{ range: '1-2' }],
          settings: { delay: { random: [1, 2] } },
        };
        const keys = path.split('.');
        keys.slice(0, -1).reduce((table, key) => table[key], input)[keys.at(-1)] = value;
        const result = await checkProfile(input, { env: {} }).catch((error) => error);
        if (!(result instanceof UsageError)) expect(result).toStrictEqual(JSON.parse(JSON.stringify(result)));
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 1500 });
  });
});

describe('TLS', () => {
  const pem = (name) => readFileSync(new URL(`testing/format-1/${name}.pem`, import.meta.url), 'utf8');
  const files = {
    'cert.pem': pem('certificate'),
    'key.pem': pem('test-only-key'),
    'cut.pem': pem('certificate').replace(/\n.*\n/, '\n'),
  };
  const loadTls = (tls, env = {}) => load(`role: proxy\nsip: { host: a, tls: { ${tls} } }`, env, files);

  test('PEM text may come from the environment', async () => {
    expect((await loadTls('ca: "${CA}"', { CA: files['cert.pem'] })).sip.tls.ca).toBe(files['cert.pem']);
  });

  test.each([
    ['ca: key.pem', 'sip.tls.ca: holds no PEM certificate'],
    ['ca: cut.pem', 'sip.tls.ca: its certificate number 1 is damaged'],
    ['cert: cert.pem', 'sip.tls.cert: needs key beside it'],
    ['cert: cert.pem, key: cert.pem', 'sip.tls.key: holds no PEM private key'],
    ['cert: cert.pem, key: key.pem', 'sip.tls.key: is encrypted. Add its passphrase'],
    ['cert: cert.pem, key: key.pem, passphrase: wrong', 'sip.tls.key: does not open with this passphrase'],
    [`cert: cert.pem, key: ${btoa(files['key.pem'])}`, 'sip.tls.key: must be a file path or PEM text'],
  ])('%# is refused before any connection', async (tls, mistake) => {
    expect(await refusal(loadTls(tls))).toContain(mistake);
  });

  test("a key that is not the certificate's is refused", async () => {
    const KEY = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
    expect(await refusal(loadTls('cert: cert.pem, key: "${KEY}"', { KEY }))).toContain('is not the key of');
  });
});
