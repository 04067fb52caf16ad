import { address, bracketedUri, contact, from, identity, route, to, via } from './addresses.ts';
import { authenticationInfo, challenge, credentials } from './authentication.ts';
import type { Check } from './findings.ts';
import * as scalars from './scalars.ts';
import { callId, integer, MAX_UINT32, seconds, token, withParams } from './values.ts';

export interface Grammar {
  /** As the RFC spells it. */
  readonly name: string;
  readonly rule: string;
  /** Judges the value, or each item of a list. */
  readonly check: Check;
  readonly mayBeEmpty?: true;
  /** Not a list, yet allowed on several rows (RFC 3261 §7.3.1). */
  readonly repeats?: true;
  /** It may hold comments, in which a backslash escapes as in a quoted string (RFC 3261 §25.1). */
  readonly comments?: true;
  /** The value is never quoted in a problem. */
  readonly secret?: true;
}

function anyText(): void {}

const GRAMMARS: readonly Grammar[] = [
  { name: 'Accept', rule: 'RFC 3261 §20.1', check: scalars.mediaRange, mayBeEmpty: true },
  { name: 'Accept-Encoding', rule: 'RFC 3261 §20.2', check: scalars.coding, mayBeEmpty: true },
  { name: 'Accept-Language', rule: 'RFC 3261 §20.3', check: scalars.languageRange, mayBeEmpty: true },
  { name: 'Alert-Info', rule: 'RFC 3261 §20.4', check: bracketedUri },
  { name: 'Allow', rule: 'RFC 3261 §20.5', check: token, mayBeEmpty: true },
  { name: 'Authentication-Info', rule: 'RFC 3261 §20.6', check: authenticationInfo, repeats: true, secret: true },
  { name: 'Authorization', rule: 'RFC 3261 §20.7', check: credentials, repeats: true, secret: true },
  { name: 'Call-ID', rule: 'RFC 3261 §20.8', check: callId },
  { name: 'Call-Info', rule: 'RFC 3261 §20.9', check: bracketedUri },
  { name: 'Contact', rule: 'RFC 3261 §20.10', check: contact },
  { name: 'Content-Disposition', rule: 'RFC 3261 §20.11', check: withParams(token) },
  { name: 'Content-Encoding', rule: 'RFC 3261 §20.12', check: token },
  { name: 'Content-Language', rule: 'RFC 3261 §20.13', check: scalars.language },
  { name: 'Content-Length', rule: 'RFC 3261 §20.14', check: scalars.contentLength },
  { name: 'Content-Type', rule: 'RFC 3261 §20.15', check: scalars.contentType },
  { name: 'CSeq', rule: 'RFC 3261 §20.16', check: scalars.cseq },
  { name: 'Date', rule: 'RFC 3261 §20.17', check: scalars.date },
  { name: 'Error-Info', rule: 'RFC 3261 §20.18', check: bracketedUri },
  { name: 'Expires', rule: 'RFC 3261 §20.19', check: seconds },
  { name: 'From', rule: 'RFC 3261 §20.20', check: from },
  { name: 'In-Reply-To', rule: 'RFC 3261 §20.21', check: callId },
  { name: 'Max-Forwards', rule: 'RFC 3261 §20.22', check: integer(0, 255) },
  { name: 'Min-Expires', rule: 'RFC 3261 §20.23', check: seconds },
  { name: 'MIME-Version', rule: 'RFC 3261 §20.24', check: scalars.mimeVersion },
  { name: 'Organization', rule: 'RFC 3261 §20.25', check: anyText, mayBeEmpty: true },
  { name: 'Priority', rule: 'RFC 3261 §20.26', check: token },
  { name: 'Proxy-Authenticate', rule: 'RFC 3261 §20.27', check: challenge, repeats: true },
  { name: 'Proxy-Authorization', rule: 'RFC 3261 §20.28', check: credentials, repeats: true, secret: true },
  { name: 'Proxy-Require', rule: 'RFC 3261 §20.29', check: token },
  { name: 'Record-Route', rule: 'RFC 3261 §20.30', check: route },
  { name: 'Reply-To', rule: 'RFC 3261 §20.31', check: address() },
  { name: 'Require', rule: 'RFC 3261 §20.32', check: token },
  { name: 'Retry-After', rule: 'RFC 3261 §20.33', check: scalars.retryAfter, comments: true },
  { name: 'Route', rule: 'RFC 3261 §20.34', check: route },
  { name: 'Server', rule: 'RFC 3261 §20.35', check: scalars.products, mayBeEmpty: true, comments: true },
  { name: 'Subject', rule: 'RFC 3261 §20.36', check: anyText, mayBeEmpty: true },
  { name: 'Supported', rule: 'RFC 3261 §20.37', check: token, mayBeEmpty: true },
  { name: 'Timestamp', rule: 'RFC 3261 §20.38', check: scalars.timestamp },
  { name: 'To', rule: 'RFC 3261 §20.39', check: to },
  { name: 'Unsupported', rule: 'RFC 3261 §20.40', check: token },
  { name: 'User-Agent', rule: 'RFC 3261 §20.41', check: scalars.products, mayBeEmpty: true, comments: true },
  { name: 'Via', rule: 'RFC 3261 §20.42', check: via },
  { name: 'Warning', rule: 'RFC 3261 §20.43', check: scalars.warning },
  { name: 'WWW-Authenticate', rule: 'RFC 3261 §20.44', check: challenge, repeats: true },

  { name: 'RSeq', rule: 'RFC 3262 §7.1', check: integer(1, MAX_UINT32) },
  { name: 'RAck', rule: 'RFC 3262 §7.2', check: scalars.rack },
  { name: 'P-Asserted-Identity', rule: 'RFC 3325 §9.1', check: identity },
  { name: 'P-Preferred-Identity', rule: 'RFC 3325 §9.2', check: identity },
  { name: 'Reason', rule: 'RFC 3326 §2', check: scalars.reason },
  { name: 'Path', rule: 'RFC 3327 §4', check: route },
  { name: 'Refer-To', rule: 'RFC 3515 §2.1', check: address() },
  { name: 'Service-Route', rule: 'RFC 3608 §5', check: route },
  { name: 'Replaces', rule: 'RFC 3891 §6.1', check: scalars.dialogReference },
  { name: 'Referred-By', rule: 'RFC 3892 §3', check: address() },
  { name: 'SIP-ETag', rule: 'RFC 3903 §11.3.1', check: token },
  { name: 'SIP-If-Match', rule: 'RFC 3903 §11.3.2', check: token },
  { name: 'Join', rule: 'RFC 3911 §7.1', check: scalars.dialogReference },
  { name: 'Session-Expires', rule: 'RFC 4028 §4', check: scalars.sessionExpires },
  { name: 'Min-SE', rule: 'RFC 4028 §5', check: scalars.minimumSessionExpires },
  { name: 'Flow-Timer', rule: 'RFC 5626 §10', check: seconds },
  { name: 'Diversion', rule: 'RFC 5806 §4', check: route },
  { name: 'Info-Package', rule: 'RFC 6086 §7.2', check: withParams(token) },
  { name: 'Recv-Info', rule: 'RFC 6086 §7.3', check: withParams(token), mayBeEmpty: true },
  { name: 'Event', rule: 'RFC 6665 §8.2.1', check: scalars.event },
  { name: 'Allow-Events', rule: 'RFC 6665 §8.2.2', check: scalars.eventType },
  { name: 'Subscription-State', rule: 'RFC 6665 §8.2.3', check: scalars.subscriptionState },
  { name: 'History-Info', rule: 'RFC 7044 §5', check: route },
];

const BY_NAME: ReadonlyMap<string, Grammar> = new Map(GRAMMARS.map((grammar) => [grammar.name.toLowerCase(), grammar]));

export function grammarOf(canonical: string): Grammar | undefined {
  return BY_NAME.get(canonical);
}
