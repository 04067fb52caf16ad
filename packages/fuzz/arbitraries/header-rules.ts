/** The value of each header (RFC 3261 §25.1, and the RFCs that are named). */
import fc from 'fast-check';
import * as g from './grammar.ts';
import { either, mostly, optional, rarely, sequence, type Rule } from './grammar.ts';
import { ipv6Loopback, NOWHERE, type Hosts } from './hosts.ts';
import * as uri from './uri.ts';

// prettier-ignore
export type HeaderName =
  | 'Accept' | 'Accept-Encoding' | 'Accept-Language' | 'Alert-Info' | 'Allow' | 'Allow-Events' | 'Authentication-Info'
  | 'Authorization' | 'Call-ID' | 'Call-Info' | 'Contact' | 'Content-Disposition' | 'Content-Encoding'
  | 'Content-Language' | 'Content-Type' | 'CSeq' | 'Date' | 'Error-Info' | 'Event' | 'Expires' | 'From' | 'In-Reply-To'
  | 'Max-Forwards' | 'MIME-Version' | 'Min-Expires' | 'Min-SE' | 'Organization' | 'P-Asserted-Identity' | 'Priority'
  | 'Proxy-Authenticate' | 'Proxy-Authorization' | 'Proxy-Require' | 'RAck' | 'Reason' | 'Record-Route' | 'Refer-To'
  | 'Referred-By' | 'Replaces' | 'Reply-To' | 'Require' | 'Retry-After' | 'Route' | 'RSeq' | 'Server'
  | 'Session-Expires' | 'SIP-ETag' | 'SIP-If-Match' | 'Subject' | 'Subscription-State' | 'Supported' | 'Timestamp'
  | 'To' | 'Unsupported' | 'User-Agent' | 'Via' | 'Warning' | 'WWW-Authenticate';

const METHODS = 'OPTIONS INVITE REGISTER MESSAGE SUBSCRIBE NOTIFY PUBLISH REFER INFO UPDATE PRACK BYE CANCEL ACK';
export const method: Rule = mostly(either(...METHODS.split(' ')), 'INVITE', 'INVITE', g.extension);
export const sequenceNumber: Rule = sequence(rarely('00'), g.number(0, 2 ** 31 - 1));

function parameter(name: string, value: Rule | string): Rule {
  return sequence(g.semicolon, mostly(name, name.toUpperCase()), g.equals, value);
}

const genericParameter = sequence(g.semicolon, g.extension, optional(g.equals, either(g.token, g.quotedString)));

function parameters(...known: Rule[]): Rule {
  return optional(g.distinct(either(...known, genericParameter), 3));
}

/** The required parameters, before or after the others. */
function including(required: Rule, others: Rule = parameters()): Rule {
  return fc.tuple(required, others, fc.boolean()).map(([own, rest, last]) => (last ? rest + own : own + rest));
}

function list(item: Rule): Rule {
  return g.separated(item, g.comma);
}

function named(names: string): Rule {
  return mostly(either(...names.split(' ')), g.extension);
}

const qValue = either('1', '0', sequence('0.', g.repeat(g.oneOf(g.DIGITS), 0, 3)), either('1.', '1.000'));
const quality = parameter('q', qValue);
const optionTags = list(named('timer 100rel replaces path outbound'));
const coding = named('gzip deflate compress');
const language = either('en', g.separated(g.repeat(g.oneOf(g.LETTERS), 1, 8), '-'));
const mainType = named('application text audio image');
const mediaType = either('application/sdp', sequence(mainType, g.slash, g.token));
const mediaParameter = sequence(g.semicolon, g.extension, g.equals, either(g.token, g.quotedString));
const products = g.separated(either(sequence(g.token, optional(g.slash, g.token)), g.comment), g.space);
const decimal = sequence(g.number(0, 2 ** 32), optional('.', g.repeat(g.oneOf(g.DIGITS), 0, 6)));
const interval = mostly(g.number(90, 7200), g.number(90, 2 ** 32 - 1));
const responseNumber = g.number(1, 2 ** 31 - 1);
const undotted = g.extension.map((name) => name.replaceAll('.', '-'));
const eventType = sequence(mostly(either('presence', 'dialog', 'message-summary'), undotted), rarely('.winfo'));
const date = fc.date({ min: new Date(0), max: new Date('9999-12-31T23:59:59Z'), noInvalidDate: true });

function authParameter(name: Rule | string, value: Rule | string): Rule {
  return sequence(g.comma, name, g.equals, value);
}

const otherAuthParameter = authParameter(g.extension, either(g.token, g.quotedString));
const algorithm = authParameter('algorithm', named('MD5 MD5-sess SHA-256 SHA-512-256'));
const opaque = authParameter('opaque', g.quotedString);
const protection = sequence(
  authParameter('qop', either('auth', 'auth-int')),
  authParameter('cnonce', g.quotedString),
  authParameter('nc', g.hex(8, 8)),
);

/** Digest with these parameters, or a scheme that nobody knows. */
function authentication(required: Rule | string, ...others: Rule[]): Rule {
  const start = sequence(mostly('Digest', 'DIGEST'), g.space, 'realm', g.equals, g.quotedString);
  const rest = g.distinct(either(algorithm, opaque, ...others, otherAuthParameter), 4);
  return mostly(
    sequence(start, authParameter('nonce', g.quotedString), required, rest),
    sequence(g.extension, g.space, 'a', g.equals, g.quotedString, g.distinct(otherAuthParameter, 2)),
  );
}

export function party(hosts: Hosts, tagged: boolean): Rule {
  const address = uri.bracketedOrBare(mostly(uri.partyUri(hosts.routing), uri.telephoneUri(hosts)));
  return sequence(address, tagged ? including(parameter('tag', g.token)) : parameters());
}

export function contact(hosts: Hosts): Rule {
  return sequence(uri.bracketedOrBare(uri.targetUri(hosts)), parameters(quality, parameter('expires', g.seconds)));
}

/** One value. */
export function via(hosts: Hosts): Rule {
  const known = [sequence(g.semicolon, 'rport'), parameter('maddr', hosts.routing), parameter('ttl', g.number(0, 255))];
  // It takes only an address, which the host that was given may not be.
  if (hosts === NOWHERE) known.push(parameter('received', either('127.0.0.1', ipv6Loopback)));
  return sequence(
    sequence('SIP', g.slash, '2.0', g.slash, named('UDP TCP TLS SCTP udp'), g.space),
    sequence(hosts.routing, optional(g.spaced(':'), uri.port)),
    including(parameter('branch', sequence('z9hG4bK', g.token)), parameters(...known)),
  );
}

export function headerRules(hosts: Hosts): Readonly<Record<HeaderName, Rule>> {
  const { mentioned } = hosts;
  const callId = sequence(g.word, optional('@', mentioned));
  const link = sequence('<', mostly(uri.webUri(mentioned), uri.partyUri(mentioned)), '>');
  const identity = uri.bracketedOrBare(mostly(uri.partyUri(mentioned), uri.telephoneUri(hosts)));
  const routes = list(sequence(uri.bracketed(uri.routeUri(hosts)), parameters()));
  const digestUri = sequence('"sip:', mentioned, '"');
  const response = authParameter('response', sequence('"', g.hex(32, 32), '"'));
  const credentials = authentication(
    sequence(authParameter('username', g.quotedString), authParameter('uri', digestUri), response),
    protection,
  );
  const challenge = authentication(
    '',
    authParameter('qop', either('"auth"', '"auth,auth-int"')),
    authParameter('stale', either('true', 'FALSE')),
    authParameter('domain', digestUri),
  );
  return {
    Subject: mostly(g.text, ''),
    Accept: mostly(list(sequence(mostly(mediaType, '*/*', sequence(mainType, '/*')), parameters(quality))), ''),
    'Accept-Encoding': mostly(list(sequence(mostly(coding, 'identity', '*'), parameters(quality))), ''),
    'Accept-Language': mostly(list(sequence(mostly(language, '*'), parameters(quality))), ''),
    'Alert-Info': list(sequence(link, parameters())),
    Allow: mostly(g.separated(method, g.comma, 8), ''),
    'Authentication-Info': sequence('nextnonce', g.equals, g.quotedString, optional(protection)),
    Authorization: credentials,
    'Call-ID': callId,
    'Call-Info': list(sequence(link, parameters(parameter('purpose', named('icon info card'))))),
    Contact: list(contact(hosts)),
    'Content-Disposition': sequence(
      named('session render icon alert'),
      parameters(parameter('handling', named('optional required'))),
    ),
    'Content-Encoding': list(coding),
    'Content-Language': list(language),
    'Content-Type': sequence(mediaType, g.distinct(mediaParameter, 2)),
    CSeq: sequence(sequenceNumber, g.space, method),
    Date: date.map((time) => time.toUTCString()),
    'Error-Info': list(sequence(link, parameters())),
    Expires: g.seconds,
    From: party(hosts, true),
    'In-Reply-To': list(callId),
    'Max-Forwards': mostly('70', g.number(0, 255), '0068'),
    'MIME-Version': either('1.0', sequence(g.number(0, 99), '.', g.number(0, 99))),
    'Min-Expires': g.seconds,
    Organization: mostly(g.text, ''),
    Priority: named('normal urgent non-urgent emergency'),
    'Proxy-Authenticate': challenge,
    'Proxy-Authorization': credentials,
    'Proxy-Require': optionTags,
    'Record-Route': routes,
    'Reply-To': sequence(identity, parameters()),
    Require: optionTags,
    'Retry-After': sequence(
      g.seconds,
      optional(optional(g.space), g.comment),
      parameters(parameter('duration', g.seconds)),
    ),
    Route: routes,
    Server: products,
    Supported: mostly(optionTags, ''),
    Timestamp: sequence(decimal, optional(g.space, decimal)),
    To: either(party(hosts, false), party(hosts, true)),
    Unsupported: optionTags,
    'User-Agent': products,
    Via: list(via(hosts)),
    Warning: list(sequence(g.number(300, 399), ' ', mostly(mentioned, sequence('_', undotted)), ' ', g.quotedString)),
    'WWW-Authenticate': challenge,
    // RFC 3262 §10
    RSeq: responseNumber,
    RAck: sequence(responseNumber, g.space, sequenceNumber, g.space, 'INVITE'),
    // RFC 3325 §9.1
    'P-Asserted-Identity': mostly(
      identity,
      sequence(uri.bracketed(uri.partyUri(mentioned)), g.comma, uri.bracketed(uri.telephoneUri(hosts))),
    ),
    // RFC 3326 §2
    Reason: sequence(
      named('SIP Q.850'),
      parameters(parameter('cause', g.number(1, 699)), parameter('text', g.quotedString)),
    ),
    // RFC 3515 §2.1, RFC 3892 §3, RFC 3891 §6.1
    'Refer-To': sequence(
      uri.bracketedOrBare(mostly(uri.referenceUri(mentioned), uri.telephoneUri(hosts))),
      parameters(),
    ),
    'Referred-By': sequence(identity, parameters()),
    Replaces: sequence(
      callId,
      including(
        parameter('to-tag', g.token),
        including(parameter('from-tag', g.token), parameters(fc.constant(';early-only'))),
      ),
    ),
    // RFC 3903 §12
    'SIP-ETag': g.token,
    'SIP-If-Match': g.token,
    // RFC 4028 §4, §5
    'Session-Expires': sequence(interval, parameters(parameter('refresher', either('uac', 'uas')))),
    'Min-SE': sequence(interval, parameters()),
    // RFC 6665 §8.4
    Event: sequence(eventType, parameters(parameter('id', g.token))),
    'Allow-Events': list(eventType),
    'Subscription-State': either(
      sequence(named('active pending'), including(parameter('expires', g.seconds))),
      sequence(
        'terminated',
        parameters(parameter('reason', named('timeout giveup probation')), parameter('retry-after', g.seconds)),
      ),
    ),
  };
}
