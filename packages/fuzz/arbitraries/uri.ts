import fc from 'fast-check';
import { checkOptions, ifGiven, orNothing, PORT, TEXT, WORD, type Given } from './given.ts';
import * as g from './grammar.ts';
import { either, mostly, optional, rarely, sequence, type Rule } from './grammar.ts';
import { hostsOf, invalidName, NOWHERE, type HostOptions, type Hosts } from './hosts.ts';

export interface SipUriOptions extends HostOptions {
  readonly scheme?: Given<'sip' | 'sips'> | undefined;
  /** As it is written, with its escapes. '' leaves it out. */
  readonly user?: Given<string> | undefined;
  /** An arbitrary leaves it out by giving `undefined`. */
  readonly port?: Given<number | undefined>;
}

export interface NameAddressOptions extends HostOptions {
  readonly uri?: Given<string> | undefined;
}

const PARAMETER_MARKS = '[]/:&+$';
const HEADER_MARKS = '[]/?:+$';
// RFC 3261 §26.2.2: UDP is no transport for SIPS.
const SIPS_OVER_UDP = /^(sips:.*;transport=)udp(?!.*@)/i;
const SCHEME = { description: 'sip or sips', fits: (value: unknown): boolean => value === 'sip' || value === 'sips' };

export const port: Rule = either('5060', g.number(1, 65_535));
const anyScheme = mostly('sip', 'sips', 'SIP', 'sIpS');
const userInfo = mostly(sequence(g.uriText('&=+$,;?/'), rarely(':', g.uriText('&=+$,', 0)), '@'), '');
const otherParameter = sequence(';x', g.uriText(PARAMETER_MARKS, 0), optional('=', g.uriText(PARAMETER_MARKS)));
const userParameter = sequence(';user=', either('ip', g.extension));
const methodParameter = sequence(';method=', either('INVITE', 'BYE', g.extension));
const uriHeader = sequence(either('subject', sequence('x', g.uriText(HEADER_MARKS))), '=', g.uriText(HEADER_MARKS, 0));
const uriHeaders = rarely('?', g.separated(uriHeader, '&'));

function parameters(...known: (Rule | string)[]): Rule {
  // Two spellings of one name, such as `xa` and `x%61`, are a repeat too.
  const selector = (written: string): string => unescape(written.split('=', 1)[0] ?? '').toLowerCase();
  const list = fc.uniqueArray(either(otherParameter, userParameter, ...known), { maxLength: 3, selector });
  return optional(list.map((texts) => texts.join('')));
}

function routingParameters(host: Rule): (Rule | string)[] {
  return [sequence(';transport=', either('tcp', 'udp', 'TLS', 'sctp', g.extension)), sequence(';maddr=', host)];
}

// RFC 3261 §19.1.1, Table 1, says which components a URI may have in each place.

/** For the Request-URI, Contact and Route. SIPS there would bind the rest of the message, and its transport. */
export function targetUri({ routing }: Hosts, user: Rule | string = userInfo, ...more: string[]): Rule {
  const place = sequence(routing, optional(':', port));
  return sequence(mostly('sip:', 'SIP:'), user, place, parameters(...routingParameters(routing), ...more));
}

export function routeUri(hosts: Hosts): Rule {
  return targetUri(hosts, userInfo, ';lr', ';lr', ';LR');
}

/** For From, To and other identities. */
export function partyUri(host: Rule): Rule {
  return sequence(anyScheme, ':', userInfo, host, parameters());
}

/** For a URI that says what request to make, as in Refer-To. */
export function referenceUri(host: Rule): Rule {
  return sequence(anyScheme, ':', userInfo, host, parameters(methodParameter), uriHeaders);
}

export function webUri(host: Rule): Rule {
  const path = g.repeat(sequence('/', g.uriText(':&=+$,;', 0)), 0, 3);
  return sequence(either('http', 'https'), '://', host, path, rarely('?', g.uriText(';/?:&=+$,', 0)));
}

/** A SIP or SIPS URI with any of its components (RFC 3261 §19.1.1). */
export function sipUri(options: SipUriOptions = {}): fc.Arbitrary<string> {
  checkOptions('sipUri', options, { scheme: true, user: true, host: true, port: true });
  const { routing } = hostsOf(options.host, 'The host of sipUri');
  const ttl = sequence(';ttl=', g.number(0, 255));
  return sequence(
    ifGiven<string>(options.scheme, SCHEME, 'The scheme of sipUri') ?? anyScheme,
    ':',
    ifGiven(options.user, TEXT, 'The user of sipUri')?.map((user) => user && `${user}@`) ?? userInfo,
    routing,
    ifGiven(options.port, orNothing(PORT), 'The port of sipUri')?.map((own) => (own === undefined ? '' : `:${own}`)) ??
      optional(':', port),
    parameters(...routingParameters(routing), ';lr', ttl, methodParameter),
    uriHeaders,
  ).map((uri) => uri.replace(SIPS_OVER_UDP, '$1tcp'));
}

export function telephoneUri(hosts: Hosts): Rule {
  const digits = sequence(g.oneOf(g.DIGITS), g.repeat(g.oneOf(`${g.DIGITS}-.()`), 0, 11));
  const global = sequence('+999', digits);
  const local = sequence(digits, rarely(g.repeat(g.oneOf('*#ABCDEF'), 1, 3)));
  const suffix = rarely(either(sequence(';ext=', digits), sequence(';isub=', g.uriText('/?:&=+$,'))));
  const other = rarely(';x', g.repeat(g.oneOf('az09-'), 0, 6), optional('=', g.uriText(PARAMETER_MARKS)));
  const context = sequence(';phone-context=', hosts === NOWHERE ? either(invalidName, global) : global);
  return sequence('tel:', either(sequence(global, suffix), sequence(local, suffix, context)), other);
}

/** A global or a local number (RFC 3966 §3). None can be dialled: no country has the code 999. */
export function telUri(): fc.Arbitrary<string> {
  return telephoneUri(NOWHERE);
}

const displayName = either('', g.repeat(sequence(g.token, g.space), 1, 3), sequence(g.quotedString, optional(g.space)));

/** name-addr */
export function bracketed(uri: Rule): Rule {
  return sequence(displayName, '<', uri, '>');
}

/** RFC 3261 §20.10: a URI with a comma, a semicolon or a question mark needs its brackets. */
export function bracketedOrBare(uri: Rule): Rule {
  const bare = uri.map((written) => (/[,;?]/.test(written) ? `<${written}>` : written));
  return mostly(bracketed(uri), bare);
}

/** A URI in angle brackets, with or without a display name. Header parameters may be put after it. */
export function nameAddress(options: NameAddressOptions = {}): fc.Arbitrary<string> {
  checkOptions('nameAddress', options, { uri: true, host: true });
  const hosts = hostsOf(options.host, 'The host of nameAddress');
  const usual = mostly(partyUri(hosts.mentioned), telephoneUri(hosts));
  return bracketed(ifGiven(options.uri, WORD, 'The uri of nameAddress') ?? usual);
}
