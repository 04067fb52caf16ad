import { printable, UsageError } from '#core';
import fc from 'fast-check';
import { checkOptions } from './given.ts';
import type { Rule } from './grammar.ts';
import { headerRules, type HeaderName } from './header-rules.ts';
import { hostsOf, type HostOptions } from './hosts.ts';

export interface GeneratedHeader {
  readonly name: string;
  readonly value: string;
}

type Rules = Readonly<Record<HeaderName, Rule>>;

function rulesFor(owner: string, options: HostOptions, names: readonly HeaderName[]): Rules {
  checkOptions(owner, options, { host: true });
  const rules = headerRules(hostsOf(options.host, `The host of ${owner}`));
  if (names.every((name) => Object.hasOwn(rules, name))) return rules;
  const known = Object.keys(rules).toSorted().join(', ');
  throw new UsageError(`${owner} has no grammar for "${printable(String(names[0]), 60)}". It knows ${known}.`);
}

export function row<Name extends string>(name: Name, value: Rule): fc.Arbitrary<{ name: Name; value: string }> {
  return value.map((written) => ({ name, value: written }));
}

/** A legal value of this header. */
export function headerValue(name: HeaderName, options: HostOptions = {}): fc.Arbitrary<string> {
  return rulesFor('headerValue', options, [name])[name];
}

/** A row of this header, or of any that has a grammar here. */
export function header(
  name?: HeaderName,
  options: HostOptions = {},
): fc.Arbitrary<{ readonly name: HeaderName; readonly value: string }> {
  const rules = rulesFor('header', options, name === undefined ? [] : [name]);
  const names = name === undefined ? (Object.keys(rules) as HeaderName[]) : [name];
  return fc.oneof({ withCrossShrink: true }, ...names.map((each) => row(each, rules[each])));
}
