import { isIP } from 'node:net';
import { generate } from 'selfsigned';

export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

export interface Certificates {
  readonly ca: string;
  readonly server: KeyPair;
  readonly client: KeyPair;
}

export interface CertificateOptions {
  /** The server's identities: IP addresses, host names or URIs. */
  readonly names?: readonly string[];
  readonly expired?: boolean;
}

const DAY = 86_400_000;
const KEY = { keyType: 'ec', curve: 'P-256', algorithm: 'sha256' } as const;
// RFC 5280 §4.2.1.6
const NAME_TYPE = { dns: 2, uri: 6, ip: 7 } as const;

/** A new authority, with a server and a client certificate that it signed. */
export async function makeCertificates(options: CertificateOptions = {}): Promise<Certificates> {
  const { names = ['127.0.0.1', '::1', 'localhost'], expired = false } = options;
  const notBeforeDate = new Date(Date.now() - 2 * DAY);
  const authority = await generate([{ name: 'commonName', value: `Offhook test CA ${crypto.randomUUID()}` }], {
    ...KEY,
    notBeforeDate,
    extensions: [
      { name: 'basicConstraints', cA: true, critical: true },
      { name: 'keyUsage', keyCertSign: true, cRLSign: true, critical: true },
    ],
  });

  async function issue(commonName: string, identities: readonly string[]): Promise<KeyPair> {
    const issued = await generate([{ name: 'commonName', value: commonName }], {
      ...KEY,
      notBeforeDate,
      notAfterDate: new Date(Date.now() + (expired ? -DAY : 30 * DAY)),
      ca: { key: authority.private, cert: authority.cert },
      extensions: [
        { name: 'basicConstraints', cA: false },
        { name: 'keyUsage', digitalSignature: true, critical: true },
        { name: 'extKeyUsage', serverAuth: true, clientAuth: true },
        { name: 'subjectAltName', altNames: identities.map(alternativeName) },
      ],
    });
    return { cert: issued.cert, key: issued.private };
  }

  const [server, client] = await Promise.all([
    issue('Offhook test server', names),
    issue('Offhook test client', ['client.localhost']),
  ]);
  return { ca: authority.cert, server, client };
}

function alternativeName(name: string): { type: 2 | 6 | 7; value?: string; ip?: string } {
  if (isIP(name)) return { type: NAME_TYPE.ip, ip: name };
  return { type: name.includes(':') ? NAME_TYPE.uri : NAME_TYPE.dns, value: name };
}
