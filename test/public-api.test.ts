import { HttpEndpoint } from '#http';
import { MessageBuilder, SipEndpoint, SipMessage, Template } from '#sip';
import * as api from 'offhook';
import * as config from 'offhook/config';
import * as fuzz from 'offhook/fuzz';
import * as procedures from 'offhook/procedures';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadMatchers } from '../packages/vitest/matchers/load.ts';
import { mediaMatchers } from '../packages/vitest/matchers/media.ts';
import { messageMatchers } from '../packages/vitest/matchers/message.ts';
import { partyMatchers } from '../packages/vitest/matchers/party.ts';

// A name may be added to the snapshot. None may leave it: programs written against a release must keep working.

const INTERNAL = new Set([
  'constructor',
  'actor',
  'step',
  'inside',
  'optionsOf',
  'mediaStep',
  'fits',
  'differences',
  'title',
]);
const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');

function membersOf({ prototype }) {
  const names = new Set();
  for (let own = prototype; own !== Object.prototype; own = Object.getPrototypeOf(own)) {
    for (const name of Object.getOwnPropertyNames(own)) if (!INTERNAL.has(name)) names.add(name);
  }
  return [...names].toSorted();
}

const typesOf = (path) =>
  [...read(path).matchAll(/export type \{([^}]*)\}|\btype (\w+(?: as \w+)?)(?=,| \})/g)].flatMap(([, list, one]) =>
    (list ?? one).split(',').map((name) => name.trim().split(' ').at(-1)),
  );

test('the public API is what has been released', async () => {
  const surface = {
    entryPoints: Object.keys(JSON.parse(read('package.json')).exports),
    offhook: Object.keys(api).toSorted(),
    offhookTypes: typesOf('packages/vitest/index.ts').toSorted(),
    'offhook/config': Object.keys(config).toSorted(),
    'offhook/fuzz': Object.keys(fuzz).toSorted(),
    fuzzTypes: typesOf('packages/fuzz/arbitraries/index.ts').toSorted(),
    'offhook/procedures': Object.keys(procedures).toSorted(),
    procedureTypes: typesOf('suites/procedures/index.ts').toSorted(),
    matchers: Object.keys({ ...messageMatchers, ...partyMatchers, ...mediaMatchers, ...loadMatchers }).toSorted(),
    ...Object.fromEntries(
      [SipEndpoint, HttpEndpoint, MessageBuilder, Template, SipMessage].map((type) => [type.name, membersOf(type)]),
    ),
  };
  await expect(`${JSON.stringify(surface, undefined, 2)}\n`).toMatchFileSnapshot('public-api.snapshot.txt');
});

test('every step can be given defaults in a settings file', () => {
  const named = Object.keys(JSON.parse(read('schemas/settings.schema.json')).properties.functions.properties);
  const { prototype } = SipEndpoint;
  const getters = ['calls', 'contact', 'name', 'registered', 'uri', 'user'];
  const steps = membersOf(SipEndpoint).filter(
    (name) => !getters.includes(name) && name !== 'variable' && prototype[name],
  );
  expect(steps.filter((name) => !named.includes(name))).toEqual([]);
});
