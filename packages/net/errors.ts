import { messageOf, printable, UsageError } from '#core';
import { OPEN_FILES_LIMIT } from './limits.ts';

/** A socket operation failed. `code` is Node's, such as `ECONNREFUSED`. */
export class NetworkError extends Error {
  override readonly name: string = 'NetworkError';
  readonly code: string | undefined;

  constructor(message: string, code: string | undefined, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

const FILES_LIMIT = OPEN_FILES_LIMIT ? ` of ${OPEN_FILES_LIMIT}` : '';

/** The cause in plain words, by a pattern for the code. The first match counts. */
const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^ECONNREFUSED$/, 'the connection was refused, so nothing listens on that port'],
  [/^ECONNRESET$/, 'the peer reset the connection'],
  [/^(EPIPE|ECANCELED|ERR_STREAM_DESTROYED)$/, 'the connection is closed'],
  [/^ETIMEDOUT$/, 'it timed out'],
  [/^E(HOST|NET)UNREACH$/, 'there is no route to that host'],
  [/^EADDRINUSE$/, 'the local port is already in use'],
  [/^EADDRNOTAVAIL$/, "the local address is not one of this machine's, or the port is still taken"],
  [/^(EACCES|EPERM)$/, 'the system denied permission'],
  [/^EMFILE$/, `too many files are open; raise the limit${FILES_LIMIT} with ulimit -n`],
  [/^ENFILE$/, 'too many files are open in the whole system; raise its limit, fs.file-max'],
  [/^EMSGSIZE$/, 'the message is too large for one datagram'],
  [/^EINVAL$/, 'the local address cannot reach that address'],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'the name does not resolve'],
  [
    /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_(UNTRUSTED|SIGNATURE_FAILURE)/,
    "its certificate is not trusted. Set tls.ca to its issuer's certificate, or skip the check with tls.verify: false",
  ],
  [/^CERT_HAS_EXPIRED$/, 'its certificate has expired. Renew it, or skip the check with tls.verify: false'],
  [/^CERT_NOT_YET_VALID$/, 'its certificate is not valid yet. Set the clock, or skip the check with tls.verify: false'],
  [/ALERT_CERTIFICATE_REQUIRED$/, 'the peer requires a client certificate. Set tls.cert and tls.key'],
  [/ALERT_(UNKNOWN_CA|BAD_CERTIFICATE|CERTIFICATE_)/, 'the peer refused our certificate. Check tls.cert and tls.key'],
  [
    /ALERT_HANDSHAKE_FAILURE$/,
    'the peer refused the TLS handshake. It may need tls.cert and tls.key, or other ciphers',
  ],
  [/(ALERT_PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL)$/, 'the peer supports neither TLS 1.2 nor TLS 1.3'],
  [/^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/, 'the peer does not speak TLS on that port'],
  [/^HPE_/, 'the peer did not answer the WebSocket handshake in HTTP'],
  [/^WS_ERR_UNSUPPORTED_MESSAGE_LENGTH$/, 'the peer sent a WebSocket message over the size limit'],
  [/^WS_ERR_INVALID_UTF8$/, 'the peer sent a text frame that is not UTF-8 (RFC 6455 §8.1)'],
];

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Turns Node's error into a sentence. `failure` names the operation and the address. */
export function explain(failure: string, error: unknown): Error {
  if (error instanceof UsageError) return error;
  const code = codeOf(error);
  const known = error instanceof NetworkError ? undefined : CAUSES.find(([pattern]) => pattern.test(code ?? ''));
  const cause = known?.[1] ?? printable(messageOf(error).trim(), 600);
  return new NetworkError(`${failure}: ${cause}.`, code, { cause: error });
}

/** An `error` listener for an event that is reported in another way, or that concerns nobody. */
export function ignore(): void {}
