import { inRange, Miss, UsageError, type Activity, type Statuses, type Variables } from '#core';
import type { HttpActor } from '../actor.ts';
import { compose, CONTENT_KEYS, TOKEN, type ContentOptions, type Table } from '../message/compose.ts';
import { percentDecoded } from '../message/mask.ts';
import type { HttpMessage } from '../message/message.ts';
import { checkKeys } from '../options.ts';
import { Authentication, type Authenticate, type Credentials } from './authentication.ts';
import { Expectation, type ResponseConditions } from './expectation.ts';
import { redirected } from './redirect.ts';
import { Transfer, type Outgoing, type TransferOptions } from './transfer.ts';
import { baseOf, resolveUrl } from './url.ts';

const MAX_REDIRECTS = 10;
const DEFAULT_BODY_LIMIT = 8 * 1024 * 1024;
const MAX_BODY_LIMIT = 256 * 1024 * 1024;

export interface RequestOptions extends ContentOptions {
  /** Added to the URL's own query. */
  readonly query?: Table;
  /** The status on which the step ends on `OK`, alone or with conditions. Any 2xx unless given. */
  readonly expect?: Statuses | ResponseConditions;
  /** In place of the profile's, for the origin of this step's URL. */
  readonly credentials?: Credentials;
  /** Answers a Basic or Digest challenge unless given. */
  readonly authenticate?: Authenticate;
  /** Follows up to 10 redirects. */
  readonly followRedirects?: boolean;
  /** The largest response body, in bytes. 8 MiB unless given. */
  readonly bodyLimit?: number;
}

export const REQUEST_KEYS = [
  ...CONTENT_KEYS,
  'query',
  'expect',
  'credentials',
  'authenticate',
  'followRedirects',
  'bodyLimit',
];

function checkMethod(method: string): string {
  if (typeof method !== 'string' || !TOKEN.test(method)) {
    throw new UsageError("The method comes first, and is one word: httpRequest('GET', url).");
  }
  if (method.toUpperCase() === 'CONNECT') throw new UsageError('CONNECT is not supported.');
  return method.toUpperCase();
}

function ownCredentials(url: URL, { credentials }: RequestOptions): Credentials {
  const written = url.username || url.password;
  if (credentials === undefined) {
    return written ? { user: percentDecoded(url.username), password: percentDecoded(url.password) } : {};
  }
  checkKeys(credentials, ['user', 'password'], 'credentials');
  if (Object.values(credentials).every((part) => typeof part === 'string')) return credentials;
  throw new UsageError('The user and the password in credentials must be text.');
}

/** A request with its challenges and redirects, up to the response that is judged. */
export class Request {
  readonly #actor: HttpActor;
  readonly #options: RequestOptions;
  readonly #base: URL | undefined;
  readonly #first: Outgoing;
  readonly #credentials: Credentials;
  readonly #expectation: Expectation;
  readonly #bodyLimit: number;

  /** Refuses every mistake before anything is sent. */
  constructor(actor: HttpActor, method: string, written: string | URL, options: RequestOptions, variables?: Variables) {
    const { query, expect = '2xx', authenticate = true, bodyLimit = DEFAULT_BODY_LIMIT } = options;
    if (![true, false, 'basic', 'digest'].includes(authenticate)) {
      throw new UsageError("authenticate must be true, false, 'basic' or 'digest'.");
    }
    this.#actor = actor;
    this.#options = options;
    this.#base = baseOf(actor.options.baseUrl);
    const verb = checkMethod(method);
    const url = resolveUrl(written, this.#base, query, variables);
    this.#first = { method: verb, url, ...compose(options, variables) };
    this.#credentials = ownCredentials(url, options);
    actor.keepSecret(this.#credentials.password);
    actor.keepSecretsIn([Object.fromEntries(url.searchParams), Object.fromEntries(this.#first.fields)]);
    this.#expectation = new Expectation(expect, actor);
    this.#bodyLimit = inRange(bodyLimit, 1, MAX_BODY_LIMIT, 'bodyLimit');
  }

  async send(activity: Activity): Promise<HttpMessage> {
    const { authenticate = true, followRedirects } = this.#options;
    let request = this.#first;
    for (let redirects = 0; ; redirects += 1) {
      const authentication = new Authentication(this.#actor, request, authenticate, this.#credentialsFor(request.url));
      const response = await this.#authenticated(activity, authentication, redirects === 0);
      const next = followRedirects && !this.#expectation.wants(response) ? redirected(request, response) : undefined;
      if (!next) {
        this.#expectation.check(response, authentication.refusal);
        return response;
      }
      if (redirects === MAX_REDIRECTS) {
        const reason = `there were more than ${MAX_REDIRECTS} redirects, the last ${response.summary}`;
        throw new Miss('Error', reason, { message: response });
      }
      request = next;
    }
  }

  async #authenticated(activity: Activity, authentication: Authentication, isFirst: boolean): Promise<HttpMessage> {
    let request = authentication.first(isFirst);
    for (;;) {
      const response = await new Transfer(this.#actor, request, this.#transferOptions(request.url)).run(activity);
      const next = authentication.next(response);
      if (!next) return response;
      request = next;
    }
  }

  #credentialsFor({ origin }: URL): Credentials {
    const { user, password } = this.#actor.options;
    return {
      ...(origin === this.#base?.origin && { user, password }),
      ...(origin === this.#first.url.origin && this.#credentials),
    };
  }

  /** A client certificate is a credential, and a server name is true of one server alone. */
  #transferOptions({ origin }: URL): TransferOptions {
    const { tls } = this.#actor.options;
    const isOwn = origin === (this.#base ?? this.#first.url).origin;
    return { tls: isOwn ? tls : { ca: tls?.ca, verify: tls?.verify }, bodyLimit: this.#bodyLimit };
  }
}
