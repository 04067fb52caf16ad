import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { UsageError } from '#core';
import { readTextFile, type Path } from '#files';
import { readHost } from './addresses.ts';
import { field, locate, withoutUndefined, type Context } from './context.ts';
import type { TlsInput, TlsProfile } from './types.ts';

const MAX_PEM_BYTES = 1024 * 1024;
const CERTIFICATE = /-----BEGIN (?:TRUSTED )?CERTIFICATE-----[^-]*-----END (?:TRUSTED )?CERTIFICATE-----/g;

/** Reads and tries the files now. Node ignores a bad CA file, and the device would get the blame. */
export async function resolveTls(input: TlsInput = {}, path: Path, context: Context): Promise<TlsProfile> {
  const ca = await field(input.ca, [...path, 'ca'], context, (file) => readCertificates(file, 'CA file', context));
  const cert = await field(input.cert, [...path, 'cert'], context, (file) =>
    readCertificates(file, 'certificate file', context),
  );
  const key = await field(input.key, [...path, 'key'], context, async (file) => {
    const pem = await readPem(file, 'key file', context);
    const privateKey = openKey(pem, input.passphrase);
    if (cert && !new X509Certificate(cert).checkPrivateKey(privateKey)) {
      throw new UsageError('is not the key of the first certificate in cert.');
    }
    return pem;
  });
  const servername = await field(input.servername, [...path, 'servername'], context, readHost);
  return withoutUndefined({ ca, cert, key, passphrase: input.passphrase, verify: input.verify ?? true, servername });
}

async function readPem(value: string, what: string, context: Context): Promise<string> {
  if (value.includes('-----BEGIN')) return `${value}\n`;
  // Such as a key in Base64, which the error for a missing file would print.
  if (value.includes('\n') || /[\w+=/]{150}/.test(value)) throw new UsageError('must be a file path or PEM text.');
  return readTextFile(locate(value, context), `${what} (PEM)`, { limit: MAX_PEM_BYTES, encoding: 'latin1' });
}

async function readCertificates(value: string, what: string, context: Context): Promise<string> {
  const pem = await readPem(value, what, context);
  const blocks = pem.match(CERTIFICATE) ?? [];
  if (blocks.length === 0) {
    throw new UsageError('holds no PEM certificate (-----BEGIN CERTIFICATE-----). Convert DER or PKCS #12 to PEM.');
  }
  const damaged = blocks.findIndex((block) => !isCertificate(block));
  if (damaged >= 0) throw new UsageError(`its certificate number ${damaged + 1} is damaged. Export it again.`);
  return pem;
}

function isCertificate(pem: string): boolean {
  try {
    return new X509Certificate(pem).raw.length > 0;
  } catch {
    return false;
  }
}

function openKey(pem: string, passphrase: string | undefined): KeyObject {
  try {
    return createPrivateKey({ key: pem, passphrase: passphrase ?? '' });
  } catch {
    if (!pem.includes('ENCRYPTED')) throw new UsageError('holds no PEM private key (-----BEGIN PRIVATE KEY-----).');
    throw new UsageError(passphrase ? 'does not open with this passphrase.' : 'is encrypted. Add its passphrase.');
  }
}
