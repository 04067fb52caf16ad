import { hash as hashOnce } from 'node:crypto';

export const DIGEST_ALGORITHMS = [
  'MD5',
  'MD5-sess',
  'SHA-256',
  'SHA-256-sess',
  'SHA-512-256',
  'SHA-512-256-sess',
] as const;

export type DigestAlgorithm = (typeof DIGEST_ALGORITHMS)[number];

export const QOPS = ['auth', 'auth-int'] as const;

export type Qop = (typeof QOPS)[number];

export interface DigestRequest {
  readonly method: string;
  readonly uri: string;
  readonly body: Uint8Array;
}

export interface DigestInput extends DigestRequest {
  readonly algorithm: DigestAlgorithm;
  readonly user: string;
  readonly realm: string;
  readonly password: string;
  readonly nonce: string;
  /** As it is written in the header. None gives the form of RFC 2069. */
  readonly qop: string | undefined;
  readonly nc: string;
  readonly cnonce: string;
}

/** RFC 7616 §3.3: MD5 unless named. */
export function findAlgorithm(name = 'MD5'): DigestAlgorithm | undefined {
  return DIGEST_ALGORITHMS.find((algorithm) => algorithm.toLowerCase() === name.toLowerCase());
}

export function isSessionAlgorithm(algorithm: DigestAlgorithm): boolean {
  return algorithm.endsWith('-sess');
}

/** Text is hashed as UTF-8. SHA-512-256 is SHA-512/256 of FIPS 180-4, which is not SHA-512 cut short. */
export function hash(algorithm: DigestAlgorithm, data: string | Uint8Array): string {
  const name = algorithm.startsWith('MD5') ? 'md5' : algorithm.startsWith('SHA-256') ? 'sha256' : 'sha512-256';
  return hashOnce(name, data, 'hex');
}

/** RFC 7616 §3.4.1 to §3.4.3, and RFC 2617 §3.2.2.1 without qop. */
export function computeResponse(input: DigestInput): string {
  const { algorithm, method, uri, nonce, qop, nc, cnonce } = input;
  const digest = (...parts: string[]): string => hash(algorithm, parts.join(':'));
  const account = digest(input.user, input.realm, input.password);
  const secret = isSessionAlgorithm(algorithm) ? digest(account, nonce, cnonce) : account;
  const request =
    qop?.toLowerCase() === 'auth-int' ? digest(method, uri, hash(algorithm, input.body)) : digest(method, uri);
  return qop === undefined ? digest(secret, nonce, request) : digest(secret, nonce, nc, cnonce, qop, request);
}
