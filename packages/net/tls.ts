import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import tls from 'node:tls';
import { messageOf, printable, UsageError } from '#core';
import { codeOf, NetworkError } from './errors.ts';
import { canonicalHost } from './host.ts';

/** Certificates and keys are PEM text. */
export interface TlsOptions {
  /** The issuers to trust, in place of the public ones. On a listener it makes a client certificate required. */
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
  readonly passphrase?: string | undefined;
  /** Whether to check the peer's certificate. Default: true. */
  readonly verify?: boolean | undefined;
  /** The name that the server's certificate must match, if it is not the host's. */
  readonly servername?: string | undefined;
}

/** Many connections share one options object, and reading keys is slow. */
const contexts = new WeakMap<TlsOptions, tls.SecureContext>();
const NO_OPTIONS: TlsOptions = {};

export function clientSettings(host: string, options: TlsOptions = NO_OPTIONS): tls.ConnectionOptions {
  const name = canonicalHost(options.servername ?? host);
  return {
    secureContext: secureContext(options),
    rejectUnauthorized: options.verify !== false,
    // RFC 6066 §3: an address is never sent as a server name.
    ...(isIP(name) ? {} : { servername: name }),
    checkServerIdentity: (_host, certificate) => checkIdentity(name, certificate),
  };
}

export function serverSettings(options: TlsOptions = NO_OPTIONS): tls.TlsOptions {
  const { ca, cert, key, passphrase } = options;
  if (!cert && !key) throw new UsageError('Listening with TLS needs a certificate. Set tls.cert and tls.key.');
  secureContext(options);
  const requireCertificate = ca !== undefined && options.verify !== false;
  return { ca, cert, key, passphrase, requestCert: requireCertificate, rejectUnauthorized: requireCertificate };
}

function secureContext(options: TlsOptions): tls.SecureContext {
  const known = contexts.get(options);
  if (known) return known;
  const { ca, cert, key, passphrase } = options;
  // Node would pass over an unreadable `ca`, or half of a pair, in silence.
  if (ca !== undefined) checkCertificate('tls.ca', ca);
  if (cert !== undefined) checkCertificate('tls.cert', cert);
  if (!cert !== !key) throw new UsageError('tls.cert and tls.key go together, but only one of them is set.');
  try {
    const context = tls.createSecureContext({ ca, cert, key, passphrase });
    contexts.set(options, context);
    return context;
  } catch (error) {
    throw new UsageError(keyProblem(error), { cause: error });
  }
}

function checkCertificate(option: string, text: string): void {
  try {
    void new X509Certificate(text);
  } catch {
    throw new UsageError(`${option} is not a certificate in PEM form, which begins with -----BEGIN CERTIFICATE-----.`);
  }
}

function keyProblem(error: unknown): string {
  const code = codeOf(error) ?? '';
  if (code.endsWith('KEY_VALUES_MISMATCH')) return 'tls.key is not the key of the certificate in tls.cert.';
  if (code.endsWith('BAD_DECRYPT')) return 'tls.key is encrypted, and tls.passphrase is missing or wrong.';
  // Node quotes an argument of the wrong type, which may be the passphrase.
  if (code === 'ERR_INVALID_ARG_TYPE') return 'tls.key and tls.passphrase must be text.';
  return `tls.key is not a usable private key in PEM form (${messageOf(error)}).`;
}

function checkIdentity(name: string, certificate: tls.PeerCertificate): Error | undefined {
  const identities = certificate.subjectaltname?.split(', ') ?? [];
  const matches = isIP(name)
    ? new X509Certificate(certificate.raw).checkIP(name) !== undefined
    : tls.checkServerIdentity(name, certificate) === undefined;
  // RFC 5922 §7.1: a SIP domain may be named by a sip URI with no user part.
  if (matches || identities.some((identity) => identity.toLowerCase() === `uri:sip:${name}`)) return undefined;
  const named = printable(certificate.subjectaltname ?? `CN=${certificate.subject?.CN ?? ''}`);
  return new NetworkError(
    `its certificate is for ${named}, not for ${printable(name)}. ` +
      'Set tls.servername to a name in the certificate, or skip the check with tls.verify: false',
    'ERR_TLS_CERT_ALTNAME_INVALID',
  );
}
