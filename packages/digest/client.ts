import { randomUUID } from 'node:crypto';
import {
  computeResponse,
  type DigestAlgorithm,
  type DigestRequest,
  findAlgorithm,
  hash,
  isSessionAlgorithm,
  type Qop,
  QOPS,
} from './response.ts';
import { type Challenge, isDigest, isQuotable, parseChallenges, quotedParameter } from './syntax.ts';

/** Past this, the challenge that was renewed longest ago is forgotten. */
export const MAX_REMEMBERED_CHALLENGES = 8;

/** `www` for a 401 and `proxy` for a 407. */
export type ChallengeKind = 'www' | 'proxy';

export interface Credentials {
  readonly user: string;
  readonly password: string;
  /** Sent and hashed in place of the challenge's realm. */
  readonly realm?: string | undefined;
}

export interface CredentialsRow {
  readonly name: 'Authorization' | 'Proxy-Authorization';
  readonly value: string;
}

/** A challenge that we can answer. */
interface Supported {
  readonly realm: string;
  readonly nonce: string;
  readonly opaque: string | undefined;
  readonly algorithm: DigestAlgorithm;
  /** As the server wrote it, if it did. */
  readonly algorithmName: string | undefined;
  readonly qops: readonly Qop[];
  readonly userhash: boolean;
  readonly stale: boolean;
}

interface Remembered extends Supported {
  readonly kind: ChallengeKind;
  uses: number;
  cnonce: string | undefined;
}

/** The client's side, for one party. It remembers one challenge for each kind and realm. */
export class DigestClient {
  readonly #random: () => string;
  #remembered: Remembered[] = [];

  /** `random` gives client nonces. */
  constructor(random: () => string = () => randomUUID().replaceAll('-', '')) {
    this.#random = random;
  }

  get hasChallenge(): boolean {
    return this.#remembered.length > 0;
  }

  /** Takes the first supported challenge of each realm (RFC 8760 §2.4). Empty if none is supported. */
  challenged(kind: ChallengeKind, headerValues: readonly string[]): { realm: string; stale: boolean }[] {
    const chosen = parseChallenges(headerValues)
      .flatMap((challenge) => supported(challenge) ?? [])
      .filter(({ realm }, index, all) => all.findIndex((other) => other.realm === realm) === index)
      .slice(0, MAX_REMEMBERED_CHALLENGES);
    for (const challenge of chosen) this.#remember(kind, challenge);
    return chosen.map(({ realm, stale }) => ({ realm, stale }));
  }

  /** A header row for each remembered challenge. Each call counts as one use of their nonces. */
  authorize(request: DigestRequest, credentials: Credentials, preferredQop: Qop): CredentialsRow[] {
    return this.#remembered.map((challenge) => ({
      name: challenge.kind === 'www' ? 'Authorization' : 'Proxy-Authorization',
      value: this.#answer(challenge, request, credentials, preferredQop),
    }));
  }

  forget(): void {
    this.#remembered = [];
  }

  #remember(kind: ChallengeKind, challenge: Supported): void {
    const previous = this.#remembered.find((each) => each.kind === kind && each.realm === challenge.realm);
    // A server may hand out the same nonce again, and would take a count that starts over for a replay.
    const same = previous?.nonce === challenge.nonce ? previous : undefined;
    const others = this.#remembered.filter((each) => each !== previous);
    const renewed = { kind, uses: same?.uses ?? 0, cnonce: same?.cnonce, ...challenge };
    this.#remembered = [...others, renewed].slice(-MAX_REMEMBERED_CHALLENGES);
  }

  #answer(challenge: Remembered, request: DigestRequest, credentials: Credentials, preferredQop: Qop): string {
    const { algorithm, algorithmName, nonce, opaque, userhash } = challenge;
    const { user, password, realm = challenge.realm } = credentials;
    const session = isSessionAlgorithm(algorithm);
    const qop = challenge.qops.includes(preferredQop) ? preferredQop : challenge.qops[0];
    const nc = (++challenge.uses).toString(16).padStart(8, '0');
    // RFC 7616 §3.4.2: a session key comes from the first client nonce, so that one is kept.
    const cnonce = session ? (challenge.cnonce ??= this.#random()) : this.#random();
    const { method, uri, body } = request;
    const response = computeResponse({ method, uri, body, algorithm, user, realm, password, nonce, qop, nc, cnonce });
    const parameters = [
      quotedParameter('username', userhash ? hash(algorithm, `${user}:${realm}`) : user),
      quotedParameter('realm', realm),
      quotedParameter('nonce', nonce),
      quotedParameter('uri', uri),
      quotedParameter('response', response),
      algorithmName && `algorithm=${algorithmName}`,
      (qop || session) && quotedParameter('cnonce', cnonce),
      qop && `qop=${qop}, nc=${nc}`,
      opaque !== undefined && quotedParameter('opaque', opaque),
      userhash && 'userhash=true',
    ];
    return `Digest ${parameters.filter(Boolean).join(', ')}`;
  }
}

function supported(challenge: Challenge): Supported | undefined {
  const { parameters } = challenge;
  const realm = parameters.get('realm');
  const nonce = parameters.get('nonce');
  const opaque = parameters.get('opaque');
  const algorithmName = parameters.get('algorithm');
  const algorithm = findAlgorithm(algorithmName);
  if (!isDigest(challenge) || realm === undefined || nonce === undefined || !algorithm) return undefined;
  if (!isQuotable(realm + nonce + (opaque ?? ''))) return undefined;

  const offered = (parameters.get('qop') ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const qops = QOPS.filter((qop) => offered.includes(qop));
  if (offered.length > 0 && qops.length === 0) return undefined;
  const isTrue = (name: string): boolean => parameters.get(name)?.toLowerCase() === 'true';
  return { realm, nonce, opaque, algorithm, algorithmName, qops, userhash: isTrue('userhash'), stale: isTrue('stale') };
}
