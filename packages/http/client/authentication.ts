import { UsageError } from '#core';
import { DigestClient, parseChallenges } from '#digest';
import type { HttpActor } from '../actor.ts';
import { valuesOf, type HttpMessage } from '../message/message.ts';
import type { Outgoing } from './transfer.ts';

export interface Credentials {
  readonly user?: string | undefined;
  readonly password?: string | undefined;
}

/** True answers a challenge, `'digest'` only a Digest one, `'basic'` sends Basic unasked, and false sends nothing. */
export type Authenticate = boolean | 'basic' | 'digest';

/** The authentication of one request. It answers one challenge, and one more if the nonce was only stale. */
export class Authentication {
  /** Why a 401 stands, if one does. */
  refusal: string | undefined;
  readonly #actor: HttpActor;
  readonly #request: Outgoing;
  readonly #mode: Authenticate;
  readonly #credentials: Credentials;
  #answers = 0;

  constructor(actor: HttpActor, request: Outgoing, mode: Authenticate, credentials: Credentials) {
    this.#actor = actor;
    this.#request = request;
    this.#mode = valuesOf(request.fields, 'Authorization').length > 0 ? false : mode;
    this.#credentials = credentials;
  }

  /** The request as it is first sent. `required` refuses to do without credentials that are to be sent unasked. */
  first(required: boolean): Outgoing {
    if (this.#mode !== 'basic' || (this.#lack && !required)) return this.#request;
    if (this.#lack) throw new UsageError(`authenticate: 'basic' cannot work: ${this.#lack}.`);
    return this.#withAuthorization(this.#basic());
  }

  /** The request to send again, if the response calls for it. */
  next(response: HttpMessage): Outgoing | undefined {
    if (response.status !== 401 || this.#mode === false) return undefined;
    this.refusal = this.#lack;
    if (this.refusal) return undefined;
    const rows = response.headers('WWW-Authenticate');
    const digest = this.#digestClient();
    const challenge = digest.challenged('www', rows).at(-1);
    const mode = this.#mode;
    const offersBasic = parseChallenges(rows).some(({ scheme }) => scheme.toLowerCase() === 'basic');
    const useDigest = challenge !== undefined && mode !== 'basic';
    const stale = useDigest && challenge.stale;
    if (!useDigest && (!offersBasic || mode === 'digest')) {
      const schemes = mode === true ? 'Basic or Digest' : mode === 'basic' ? 'Basic' : 'Digest';
      this.refusal = `it carries no ${schemes} challenge that we support`;
    } else if (this.#answers > (stale ? 1 : 0)) {
      const { user } = this.#credentials;
      this.refusal = stale ? 'the device calls every nonce stale' : `the device refused the password of ${user}`;
    }
    return this.refusal ? undefined : this.#withAuthorization(useDigest ? this.#digest(digest) : this.#basic());
  }

  get #lack(): string | undefined {
    const { user, password } = this.#credentials;
    if (user !== undefined && password !== undefined) return undefined;
    const { origin } = this.#request.url;
    if (this.#actor.options.password === undefined || user !== undefined || password !== undefined) {
      return 'a user and a password are needed, in the http section of the profile or in the option credentials';
    }
    return `the profile's credentials go only to the origin of http.baseUrl, not to ${origin}`;
  }

  #digestClient(): DigestClient {
    const { digests } = this.#actor;
    const { origin } = this.#request.url;
    const client = digests.get(origin) ?? new DigestClient();
    digests.set(origin, client);
    return client;
  }

  /** RFC 7617 §2 */
  #basic(): string {
    const { user = '', password } = this.#credentials;
    if (user.includes(':')) throw new UsageError('A user name for Basic authentication cannot hold a colon.');
    const token = Buffer.from(`${user}:${password}`).toString('base64');
    this.#actor.keepSecret(token);
    return `Basic ${token}`;
  }

  #digest(client: DigestClient): string {
    const { method, url, body } = this.#request;
    const { user = '', password = '' } = this.#credentials;
    // The last row answers the latest challenge. The others are for the origin's other realms.
    const rows = client.authorize({ method, uri: url.pathname + url.search, body }, { user, password }, 'auth');
    return rows.at(-1)?.value ?? '';
  }

  #withAuthorization(value: string): Outgoing {
    this.#answers += 1;
    return { ...this.#request, fields: [...this.#request.fields, ['Authorization', value]] };
  }
}
