import { ifGiven, WORD, type Given } from './given.ts';
import { ALPHANUMERIC, either, mostly, oneOf, repeat, sequence, type Rule } from './grammar.ts';

export interface HostOptions {
  /** Stands wherever a host does. Default: names that end in `.invalid`, and loopback addresses. */
  readonly host?: Given<string> | undefined;
}

/** Hosts as a URI writes them. */
export interface Hosts {
  /** For the Request-URI, and the headers that route: Via, Contact, From, To, Route and Record-Route. */
  readonly routing: Rule;
  /** For the rest, which a device may be led to contact wherever the message came from. */
  readonly mentioned: Rule;
}

const edge = oneOf(ALPHANUMERIC);
const label = mostly(repeat(edge, 1, 8), sequence(edge, repeat(oneOf('a0-'), 0, 61), edge));

// RFC 6761 §6.4: no such name resolves.
export const invalidName: Rule = sequence(repeat(sequence(label, '.'), 1, 3), 'invalid');
export const ipv6Loopback: Rule = either('::1', '0:0:0:0:0:0:0:1', '0000::0001', '::ffff:127.0.0.1', '::FFFF:7f00:1');

export const NOWHERE: Hosts = {
  routing: mostly(either(invalidName, '127.0.0.1'), sequence('[', ipv6Loopback, ']')),
  mentioned: mostly(invalidName, '127.0.0.1'),
};

export function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}

export function hostsOf(given: Given<string> | undefined, what: string): Hosts {
  const kind = {
    description: 'a host name or an IP address, with no port',
    fits: (value: unknown): boolean => WORD.fits(value) && !/^[^:]*:[^:]*$|\]./.test(String(value)),
  };
  const host = ifGiven(given, kind, what)
    ?.map(withoutBrackets)
    .map((bare) => (bare.includes(':') ? `[${bare}]` : bare));
  return host ? { routing: host, mentioned: host } : NOWHERE;
}
