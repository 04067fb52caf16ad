import { Actor, printable, type Address, type Cast, type Transport } from '#core';
import type { DigestClient } from '#digest';
import type { Connection, TlsOptions } from '#net';
import { DISTINCTIVE_LENGTH, isSecretName, Masker } from './message/mask.ts';
import { HttpMessage, type Parts } from './message/message.ts';
import { render } from './message/render.ts';
import { Webhooks } from './webhook/webhooks.ts';

/** Past this, the oldest secret that a step brought is forgotten. The profile's password never is. */
const MAX_SECRETS = 200;
/** A longer value is masked only where its name gives it away. */
const MAX_SECRET_LENGTH = 2048;

export interface HttpOptions {
  /** What relative URLs start from. `user`, `password` and a client certificate are for its origin alone. */
  readonly baseUrl?: string | undefined;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly tls?: TlsOptions | undefined;
  /** Where webhooks listen. Loopback unless given. */
  readonly local?: { readonly host?: string | undefined } | undefined;
}

/** The connection that a message travels on. */
export interface Route {
  readonly transport: Transport;
  readonly local: Address;
  readonly remote: Address;
}

/** The state behind the HTTP steps. */
export class HttpActor extends Actor {
  readonly options: HttpOptions;
  readonly webhooks: Webhooks = new Webhooks(this);
  /** The connections of requests that are under way, or still closing. */
  readonly connections = new Set<Connection>();
  /** By origin. They count the uses of a nonce that a server hands out again. */
  readonly digests = new Map<string, DigestClient>();
  readonly #secrets = new Set<string>();
  #masker: { readonly key: string; readonly masker: Masker } | undefined;

  constructor(cast: Cast, options: HttpOptions) {
    super('http', cast);
    this.options = options;
    cast.add(this);
  }

  override get secrets(): readonly string[] {
    return this.options.password ? [this.options.password, ...this.#secrets] : [...this.#secrets];
  }

  /** Knows the secrets of every party, since an API is where a test sets a phone's password. */
  get masker(): Masker {
    const actors = [this, ...[...this.session.casts].flatMap((cast) => cast.actors)];
    const secrets = actors.flatMap((actor) => actor.secrets);
    const key = secrets.join('\n');
    if (this.#masker?.key !== key) this.#masker = { key, masker: new Masker(secrets) };
    return this.#masker.masker;
  }

  /** From now on, this text is masked wherever it appears. */
  keepSecret(secret: unknown): void {
    if (typeof secret !== 'string' || secret === '' || secret.length > MAX_SECRET_LENGTH) return;
    this.#secrets.delete(secret);
    const [oldest = ''] = this.#secrets.add(secret);
    if (this.#secrets.size > MAX_SECRETS) this.#secrets.delete(oldest);
  }

  /** Keeps the values of fields that are named like secrets, since a device may quote them in its answer. */
  keepSecretsIn(value: unknown, name = '', depth = 0): void {
    if (typeof value === 'string' && isSecretName(name)) {
      const secret = value.replace(/^(?:Basic|Bearer) /i, '');
      if (secret.length >= DISTINCTIVE_LENGTH) this.keepSecret(secret);
    }
    if (typeof value !== 'object' || value === null || depth > 20) return;
    for (const [key, inner] of Object.entries(value))
      this.keepSecretsIn(inner, Array.isArray(value) ? name : key, depth + 1);
  }

  /** Counts a message and puts it into the journal. */
  record(direction: 'sent' | 'received', parts: Parts, { transport, local, remote }: Route): HttpMessage {
    const { masker } = this;
    const { journal, clock } = this.session;
    const { method, status, reason = '' } = parts;
    const message = new HttpMessage(parts, masker);
    this.count(`http.${direction}.${status ?? method}`);
    if (!journal.detailed) return message;
    const statusLine = `${status} ${printable(masker.text(reason), 100)}`.trim();
    journal.add({
      kind: 'message',
      time: clock.now(),
      party: this.name,
      direction,
      protocol: 'http',
      transport,
      local,
      remote,
      label: status === undefined ? message.summary : `${statusLine} (${method})`,
      bytes: render(parts, masker),
      retransmission: false,
    });
    return message;
  }

  /** A device may hold up the end of a call until its webhook is answered. */
  override beginRelease(): void {
    super.beginRelease();
    this.webhooks.refuseUnanswered();
  }

  override async close(): Promise<void> {
    await Promise.all([this.webhooks.close(), ...[...this.connections].map((connection) => connection.close())]);
  }
}
