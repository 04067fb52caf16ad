import { printable, UsageError } from '#core';
import { Nonces, sameText } from './nonces.ts';
import {
  computeResponse,
  DIGEST_ALGORITHMS,
  type DigestAlgorithm,
  type DigestRequest,
  findAlgorithm,
  isSessionAlgorithm,
  type Qop,
  QOPS,
} from './response.ts';
import { isDigest, parseChallenges, quotedParameter } from './syntax.ts';

const DEFAULT_NONCE_LIFETIME_MS = 300_000;

export interface DigestServerOptions {
  readonly realm: string;
  /** Best first. Default: MD5, which every device knows. */
  readonly algorithms?: readonly DigestAlgorithm[] | undefined;
  /** Default: `auth`. None asks for the form of RFC 2069, which cannot show a replay. */
  readonly qop?: readonly Qop[] | undefined;
  /** In milliseconds. Default: five minutes. */
  readonly nonceLifetime?: number | undefined;
  /** Accept credentials for a URI other than the request's, as after a proxy retargets it. RFC 8760 §2.6 */
  readonly anyUri?: boolean | undefined;
  readonly now?: (() => number) | undefined;
  /** Signs the nonces. Default: random. */
  readonly secret?: Uint8Array | undefined;
}

export type Verdict =
  | { readonly result: 'ok'; readonly user: string }
  | { readonly result: 'missing' | 'stale' | 'replayed' | 'wrong'; readonly reason: string };

type Parameters = ReadonlyMap<string, string>;
type PasswordOf = (user: string) => string | undefined;

/** The server's side, for one realm. */
export class DigestServer {
  readonly #realm: string;
  readonly #realmParameter: string;
  readonly #algorithms: readonly DigestAlgorithm[];
  readonly #qops: readonly string[];
  readonly #anyUri: boolean;
  readonly #nonces: Nonces;

  constructor(options: DigestServerOptions) {
    const { realm, algorithms = ['MD5'], qop = ['auth'], nonceLifetime = DEFAULT_NONCE_LIFETIME_MS } = options;
    if (algorithms.length === 0) throw new UsageError('A digest server needs at least one algorithm.');
    checkKnown('algorithm', algorithms, DIGEST_ALGORITHMS);
    checkKnown('qop', qop, QOPS);
    if (!(nonceLifetime > 0)) throw new UsageError(`The nonce lifetime ${nonceLifetime} must be more than 0 ms.`);
    this.#realm = realm;
    this.#realmParameter = quotedParameter('realm', realm);
    this.#algorithms = algorithms;
    this.#qops = qop;
    this.#anyUri = options.anyUri ?? false;
    this.#nonces = new Nonces(nonceLifetime, options.now ?? Date.now, options.secret);
  }

  /** Header values with a new nonce, one for each algorithm, best first. RFC 8760 §2.3 */
  challenge(stale = false): string[] {
    const start = `Digest ${this.#realmParameter}, nonce="${this.#nonces.issue()}"`;
    const qop = this.#qops.length > 0 ? `, qop="${this.#qops.join(',')}"` : '';
    return this.#algorithms.map((algorithm) => `${start}, algorithm=${algorithm}${qop}${stale ? ', stale=true' : ''}`);
  }

  /** Call it once for a request: a retransmission would count as a replay. */
  verify(headerValues: readonly string[], request: DigestRequest, passwordOf: PasswordOf): Verdict {
    let refusal: Verdict | undefined;
    // Some clients keep their earlier credentials beside the new ones.
    for (const credentials of parseChallenges(headerValues)) {
      if (!isDigest(credentials) || credentials.parameters.get('realm') !== this.#realm) continue;
      const verdict = this.#judge(credentials.parameters, request, passwordOf);
      if (verdict.result === 'ok') return verdict;
      if (refusal?.result !== 'stale') refusal = verdict;
    }
    return (
      refusal ?? {
        result: 'missing',
        reason: `there are no Digest credentials for the realm "${printable(this.#realm)}"`,
      }
    );
  }

  #judge(parameters: Parameters, request: DigestRequest, passwordOf: PasswordOf): Verdict {
    const value = (name: string): string => parameters.get(name) ?? '';
    const algorithm = findAlgorithm(parameters.get('algorithm'));
    if (!algorithm || !this.#algorithms.includes(algorithm)) {
      return {
        result: 'wrong',
        reason: `the algorithm "${printable(parameters.get('algorithm') ?? 'MD5')}" was not offered`,
      };
    }
    const flaw = this.#flaw(parameters, algorithm, request);
    if (flaw) return { result: 'wrong', reason: flaw };

    const user = value('username');
    const password = passwordOf(user);
    // An unknown user takes as long as a known one.
    const expected = computeResponse({
      method: request.method,
      body: request.body,
      uri: value('uri'),
      algorithm,
      user,
      realm: this.#realm,
      password: password ?? '',
      nonce: value('nonce'),
      qop: parameters.get('qop'),
      nc: value('nc'),
      cnonce: value('cnonce'),
    });
    const matches = sameText(value('response').toLowerCase(), expected);
    if (password === undefined) return { result: 'wrong', reason: `the user "${printable(user)}" is unknown` };
    if (!matches) return { result: 'wrong', reason: `the response does not fit the password of "${printable(user)}"` };
    // RFC 2617 §3.2.1: only a right response earns "stale".
    return this.#useNonce(user, value('nonce'), parameters.has('qop') ? value('nc') : undefined);
  }

  #flaw(parameters: Parameters, algorithm: DigestAlgorithm, request: DigestRequest): string | undefined {
    const qop = parameters.get('qop');
    const required = ['username', 'nonce', 'uri', 'response'];
    // RFC 8760 §2.6: a client must send qop when it is offered.
    if (this.#qops.length > 0) required.push('qop', 'nc', 'cnonce');
    else if (isSessionAlgorithm(algorithm)) required.push('cnonce');
    const absent = required.find((name) => !parameters.has(name));
    if (absent) return `the credentials have no ${absent}`;
    if (qop !== undefined && !this.#qops.includes(qop.toLowerCase()))
      return `the qop "${printable(qop)}" was not offered`;
    const nc = parameters.get('nc') ?? '';
    if (qop !== undefined && !/^[\da-f]{8}$/i.test(nc))
      return `the nc "${printable(nc)}" is not eight hexadecimal digits`;
    // RFC 7616 §3.4.6
    const uri = parameters.get('uri') ?? '';
    if (this.#anyUri || uri === request.uri) return undefined;
    return `the credentials are for ${printable(uri)}, not for ${printable(request.uri)}`;
  }

  #useNonce(user: string, nonce: string, nc: string | undefined): Verdict {
    switch (this.#nonces.use(nonce, nc === undefined ? undefined : Number.parseInt(nc, 16))) {
      case 'fresh':
        return { result: 'ok', user };
      case 'replayed':
        return { result: 'replayed', reason: `nc ${nc} was already used with this nonce` };
      case 'expired':
        return { result: 'stale', reason: 'the nonce has expired' };
      case 'unknown':
        return { result: 'stale', reason: 'the nonce is not one of ours' };
    }
  }
}

function checkKnown(what: string, given: readonly string[], known: readonly string[]): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new UsageError(`The digest ${what} "${printable(unknown)}" is unknown. Use one of: ${known.join(', ')}.`);
}
