import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { checkProfile, loadProfile } from './index.ts';

const account = (user) => ({ user, password: 'secret' });

test('the frozen format 1 profile with services opens whole', async () => {
  const { accounts, numbers, services, triggers, timers, parallel } = await loadProfile(
    fileURLToPath(new URL('testing/format-1/services.yaml', import.meta.url)),
  );
  expect({ accounts, numbers, services, triggers, timers, parallel }).toStrictEqual({
    accounts: [account('0100'), account('0101')],
    numbers: {
      ringing: '0601',
      park: '*68{user}',
      retrieve: '*88{user}',
      pickup: '**{user}',
      conference: '0800',
      conferenceFactory: 'factory',
    },
    services: {
      forwardAlways: { on: { dial: '*72', digits: '{target}#' }, off: { dial: '#21#', expect: [200, 603] } },
      findMe: {
        on: {
          http: {
            method: 'PUT',
            url: 'users/{user}/find-me',
            headers: { 'X-Token': '007' },
            json: '{"on": true, "to": ["{target}", "{target2}"]}',
            expect: [204],
          },
        },
        off: { http: { url: 'users/{user}/find-me', form: { enabled: 'false' } } },
      },
      forwardBusy: { account: account('0102'), targets: [account('0103')] },
      nightBell: { account: account('0103'), targets: [] },
    },
    triggers: {
      clickToDial: { http: { url: 'calls', xml: '<call from="{user}" to="{target}"/>' } },
      reboot: { http: { method: 'POST', url: 'http://192.0.2.1/reboot?at={when}' } },
    },
    timers: { t1: 250, t2: 2000, noAnswer: 15_000, sessionInterval: 120_000 },
    parallel: 8,
  });
});

const off = { dial: '*73' };
const request = (http) => ({ services: { doNotDisturb: { on: { http }, off } } });

test.for([
  [{ services: { forwardAlways: { on: { dial: '*72{target}' } } } }, /services\.forwardAlways.*off/],
  [{ services: { forwardAlways: { on: { dial: '*72' }, off } } }, 'forwardAlways.on: must hold {target}.'],
  [{ services: { findMe: { on: { dial: '*9{target}' }, off } } }, 'findMe.on: must hold {target2}.'],
  [{ services: { doNotDisturb: { on: { dial: '*7{usr}' }, off } } }, '{usr} means nothing here. Use {user}.'],
  [{ services: { forwardAllways: { account: '1' } } }, 'did you mean forwardAlways?'],
  [{ services: { doNotDisturb: true } }, 'services.doNotDisturb: '],
  [{ services: { doNotDisturb: {} } }, /services\.doNotDisturb: .*on.*account/],
  [{ services: { doNotDisturb: { on: '*78', off } } }, 'services.doNotDisturb.on: '],
  [{ services: { doNotDisturb: { account: '9' } } }, '9 is not among the accounts'],
  [{ services: { forwardBusy: { account: '1' } } }, 'needs 1 account in targets, not 0'],
  [{ services: { forwardBusy: { account: '1', targets: ['1'] } } }, 'names one account twice'],
  [request({ url: 'dnd' }), 'its url is relative, and the profile has no http.baseUrl'],
  [request({ url: 'http://a/', json: '{"user": {user}}' }), 'its json is not valid JSON'],
  [
    request({ url: 'http://a/', json: { on: true } }),
    'json: must be text. A value that starts with [ or { needs quotes.',
  ],
  [request({ url: 'http://a/', json: '1', xml: '<a/>' }), 'a request has one body'],
  [request({ url: 'http://a/{{user}}' }), 'write {user}, not {{user}}.'],
  [request({ url: 'http://a/{{ $user }}' }), 'write {user}, not {{ $user }}.'],
  [request({ url: 'http://a/', form: { who: '{ user }' } }), 'write {user}, not { user }.'],
  [request({ url: 'http://a/', expect: '2xx' }), /expect\[0\]: is "?2xx"?, but must be a whole number/],
  [request({}), /on\.http.*url/],
  [{ triggers: { call: { http: { url: 'http://a/dial' } } } }, 'triggers.call: must hold {uri}.'],
  [{ triggers: { call: { dial: '1' } } }, 'triggers.call.dial: unknown key'],
  [{ numbers: { pickup: '*8' } }, 'numbers.pickup: must hold {user}.'],
  [{ numbers: { answer: '6{user}' } }, 'numbers.answer: {user} means nothing here.'],
  [{ timers: { noAnswer: 20 } }, 'timers.noAnswer: '],
  [{ parallel: 0 }, 'parallel: '],
])('%j is refused', async ([keys, message]) => {
  await expect(checkProfile({ role: 'b2bua', accounts: [{ range: '1-3' }], ...keys })).rejects.toThrow(message);
});

test('a secret that reads as a placeholder is refused, and not quoted', async () => {
  const profile = { role: 'b2bua', ...request({ url: 'http://a/${API_KEY}' }) };
  const { message } = await checkProfile(profile, { env: { API_KEY: 's3{hidden}7' } }).catch((error) => error);
  expect(message).toContain('a secret from the environment has a word in braces');
  expect(message).not.toContain('hidden');
});
