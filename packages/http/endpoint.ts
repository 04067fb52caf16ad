import {
  FlowSteps,
  UsageError,
  type Activity,
  type Cast,
  type Chain,
  type Done,
  type Missed,
  type StepOptions,
  type Variables,
} from '#core';
import { HttpActor, type HttpOptions } from './actor.ts';
import { Request, REQUEST_KEYS, type RequestOptions } from './client/request.ts';
import { loadUndici } from './client/transfer.ts';
import { withoutUserinfo } from './client/url.ts';
import type { RequestTemplate } from './match/conditions.ts';
import { extractor, type Extractions } from './match/extract.ts';
import { compose, CONTENT_KEYS, type ContentOptions } from './message/compose.ts';
import type { HttpMessage } from './message/message.ts';
import { checkKeys } from './options.ts';
import { respond } from './webhook/respond.ts';
import { takeRequest, titleOf } from './webhook/wait.ts';

const STEP_KEYS = ['extract', 'delay', 'timeout', 'resolve', 'rule'];

export interface HttpStepOptions extends StepOptions {
  /** Variables to cut from the step's message. */
  readonly extract?: Extractions;
}

export interface HttpRequestOptions extends HttpStepOptions, RequestOptions {}

export interface HttpResponseOptions extends HttpStepOptions, ContentOptions {
  /** The request to answer. Unless given, the latest taken by a wait that has no response. */
  readonly to?: HttpMessage;
}

export interface WithHttpMessage extends Done {
  readonly message: HttpMessage;
}

type Step<Output extends string> = Chain<HttpEndpoint, WithHttpMessage, Missed<Output | 'Error', HttpMessage>>;
type Requesting = Step<'Rejected' | 'Timeout' | 'Transport Failure'>;

/** The HTTP functions: requests to a device's API, and its webhooks. */
export class HttpEndpoint extends FlowSteps<HttpEndpoint, HttpActor> {
  /** Sends a request and judges its response. The URL is absolute, or relative to the profile's `http.baseUrl`. */
  httpRequest(method: string, url: string | URL, options: HttpRequestOptions = {}): Requesting {
    const { actor } = this;
    // Now, so that the time it takes does not count against the step's timeout.
    loadUndici();
    actor.keepSecret(options.credentials?.password);
    const detail = [method, url].map((part) => withoutUserinfo(String(part))).join(' ');
    return this.#step('httpRequest', detail, options, REQUEST_KEYS, (activity, all) =>
      new Request(actor, method, url, all, this.#variablesFor(all)).send(activity),
    );
  }

  get(url: string | URL, options?: HttpRequestOptions): Requesting {
    return this.httpRequest('GET', url, options);
  }

  post(url: string | URL, options?: HttpRequestOptions): Requesting {
    return this.httpRequest('POST', url, options);
  }

  put(url: string | URL, options?: HttpRequestOptions): Requesting {
    return this.httpRequest('PUT', url, options);
  }

  patch(url: string | URL, options?: HttpRequestOptions): Requesting {
    return this.httpRequest('PATCH', url, options);
  }

  delete(url: string | URL, options?: HttpRequestOptions): Requesting {
    return this.httpRequest('DELETE', url, options);
  }

  /** Opens a port for webhooks, any free one unless given, and gives its URL, such as `http://127.0.0.1:40123`. */
  async listen(options: { readonly port?: number } = {}): Promise<string> {
    checkKeys(options, ['port'], 'the options of listen');
    return this.actor.webhooks.listen(options.port ?? 0);
  }

  /** Waits for a request that fits the template, or for any request. Other requests do not disturb it. */
  waitHttpRequest(template: RequestTemplate = {}, options: HttpStepOptions = {}): Step<'Timeout'> {
    return this.#step('waitHttpRequest', titleOf(template), options, [], async (activity) => {
      return (await takeRequest(this.actor, activity, template)).message;
    });
  }

  /** Answers the request that a wait has taken. */
  sendHttpResponse(status: number, options: HttpResponseOptions = {}): Step<'Transport Failure'> {
    return this.#step('sendHttpResponse', String(status), options, [...CONTENT_KEYS, 'to'], (activity, all) =>
      respond(this.actor, activity, status, compose(all, this.#variablesFor(all)), all.to),
    );
  }

  #variablesFor({ variables = false }: ContentOptions): Variables | undefined {
    if (typeof variables !== 'boolean')
      throw new UsageError('variables must be true or false. Set values with variableSet().');
    return variables ? this.actor.variables : undefined;
  }

  #step<Output extends string, Options extends HttpStepOptions & ContentOptions>(
    name: string,
    detail: string,
    options: Options,
    keys: readonly string[],
    body: (activity: Activity, options: Options) => Promise<HttpMessage>,
  ): Step<Output> {
    const { actor } = this;
    actor.keepSecretsIn([options.json, options.form]);
    return this.step(name, actor.masker.text(detail), options, async (activity, all): Promise<WithHttpMessage> => {
      try {
        checkKeys(all, [...keys, ...STEP_KEYS], `the options of ${name}`);
        const extract = extractor(all.extract, actor.variables);
        const message = await body(activity, all);
        extract(message);
        return { output: 'OK', message };
      } catch (error) {
        // It may quote the URL or the body.
        const isOwn = error instanceof UsageError && error !== actor.session.stopped;
        throw isOwn ? new UsageError(actor.masker.text(error.message)) : error;
      }
    });
  }
}

/** Opens the HTTP party. It opens no port and loads nothing until a step needs it, and is closed with its cast. */
export function openHttp(cast: Cast, options: HttpOptions = {}): HttpEndpoint {
  return new HttpEndpoint(new HttpActor(cast, options));
}
