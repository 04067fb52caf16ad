import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { formatAddress, messageOf, Miss, UsageError, type Activity } from '#core';
import { NetworkError, type Connection, type TlsOptions } from '#net';
import type { HttpActor } from '../actor.ts';
import type { Content } from '../message/compose.ts';
import { BodyTooLarge, decompress, fieldsFromWire, fieldsToWire, fromWire } from '../message/encoding.ts';
import { valuesOf, type Field, type HttpMessage, type Parts } from '../message/message.ts';
import { connectTo, socketOf } from './connection.ts';

export interface Outgoing extends Content {
  readonly method: string;
  readonly url: URL;
}

export interface TransferOptions {
  readonly tls: TlsOptions | undefined;
  readonly bodyLimit: number;
}

type Head = Required<Pick<Parts, 'status' | 'reason' | 'fields'>>;

const MAX_HEAD_SIZE = 65_536;
const CAUSES = new Map<unknown, string>([
  ['UND_ERR_HEADERS_OVERFLOW', `its headers are larger than ${MAX_HEAD_SIZE} bytes`],
  ['UND_ERR_RES_CONTENT_LENGTH_MISMATCH', 'its Content-Length is malformed, repeated or beside Transfer-Encoding'],
]);

const require = createRequire(import.meta.url);

export function loadUndici(): typeof import('undici') {
  return require('undici') as typeof import('undici');
}

function fieldsOfHead(head: Buffer): Field[] {
  const rows = fromWire(head).split('\r\n').slice(1);
  return rows.map((row) => [row.slice(0, row.indexOf(':')), row.slice(row.indexOf(':') + 2)]);
}

/** One request and its response, on a connection of their own. */
export class Transfer {
  readonly #actor: HttpActor;
  readonly #request: Outgoing;
  readonly #options: TransferOptions;
  readonly #target: string;
  readonly #abort = new AbortController();
  readonly #chunks: Buffer[] = [];
  #size = 0;
  #connection: Connection | undefined;
  #head: Head | undefined;

  constructor(actor: HttpActor, request: Outgoing, options: TransferOptions) {
    this.#actor = actor;
    this.#request = request;
    this.#options = options;
    this.#target = request.url.pathname + request.url.search;
  }

  /** However it ends, by the test's end too, the connection is dropped. */
  async run(activity: Activity): Promise<HttpMessage> {
    try {
      const response = await activity.race(this.#exchange().catch((error: unknown) => this.#fail(error)));
      if (response) return response;
      throw this.#timedOut(activity);
    } finally {
      this.#abort.abort();
    }
  }

  async #exchange(): Promise<HttpMessage> {
    const { signal } = this.#abort;
    const { method, url } = this.#request;
    const { connections } = this.#actor;
    const { Client } = loadUndici();
    const connection = (this.#connection = await connectTo(url, this.#options.tls, signal));
    const socket = socketOf(connection, (head) => {
      const parts = { method, target: this.#target, fields: fieldsOfHead(head), body: this.#request.body };
      this.#actor.record('sent', parts, connection);
    });
    const client = new Client(url.origin, {
      connect: (_, connected): void => queueMicrotask(() => connected(null, socket as Socket)),
      headersTimeout: 0,
      bodyTimeout: 0,
      maxHeaderSize: MAX_HEAD_SIZE,
    });
    connections.add(connection);
    signal.addEventListener('abort', () => {
      void client.destroy();
      void connection.close().then(() => connections.delete(connection));
    });
    if (signal.aborted) await connection.close();
    signal.throwIfAborted();
    const head = await this.#dispatch(client);
    const codings = valuesOf(head.fields, 'Content-Encoding');
    const content = decompress(Buffer.concat(this.#chunks), codings, this.#options.bodyLimit);
    return this.#actor.record('received', { method, target: this.#target, ...head, ...content }, connection);
  }

  #dispatch(client: Dispatcher): Promise<Head> {
    const { method, fields, body } = this.#request;
    const { bodyLimit } = this.#options;
    // Never idempotent: undici must not repeat a request unseen.
    const request = { method, path: this.#target, headers: fieldsToWire(fields), body, reset: true, idempotent: false };
    return new Promise((resolve, reject) => {
      client.dispatch(request, {
        onRequestStart: (): void => {},
        onResponseStart: ({ rawHeaders }, status, _, reason = ''): void => {
          if (status >= 200) this.#head = { status, reason, fields: fieldsFromWire(rawHeaders as Buffer[]) };
        },
        onResponseData: (controller, chunk): void => {
          this.#size += chunk.length;
          if (this.#size > bodyLimit) controller.abort(new BodyTooLarge(bodyLimit));
          else this.#chunks.push(chunk);
        },
        onResponseEnd: (): void => resolve(this.#head as Head),
        onResponseError: (_, error): void => reject(error),
      });
    });
  }

  get #title(): string {
    return `${this.#request.method} ${this.#actor.masker.text(this.#target)}`;
  }

  get #peer(): string {
    return this.#connection ? formatAddress(this.#connection.remote) : this.#request.url.host;
  }

  get #arrived(): string[] {
    return [this.#head ? `${this.#head.status} and ${this.#size} bytes of its body` : 'nothing'];
  }

  #timedOut({ within }: Activity): Miss {
    const arrived = this.#arrived;
    if (!this.#connection) return new Miss('Timeout', `no connection to ${this.#peer} was made ${within}`);
    if (this.#head) return new Miss('Timeout', `the response to ${this.#title} did not end ${within}`, { arrived });
    return new Miss('Timeout', `${this.#peer} did not answer ${this.#title} ${within}`, { arrived });
  }

  #fail(error: unknown): never {
    if (error instanceof UsageError) throw error;
    if (error instanceof NetworkError) throw new Miss('Transport Failure', error.message);
    const { code } = error as NodeJS.ErrnoException;
    const text = messageOf(error);
    if (code === 'UND_ERR_INVALID_ARG') throw new UsageError(`${this.#title} cannot be sent: ${text}.`);
    // undici has this one code for a body that is cut short and for a head with a faulty length.
    const wrongLength = code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH';
    if (wrongLength ? this.#head : /^(?:other side )?closed$|Invalid EOF state/.test(text)) {
      const missing = this.#head ? 'the end of its response' : 'a response';
      const reason = `${this.#peer} closed the connection before ${missing} to ${this.#title}`;
      throw new Miss('Transport Failure', reason, { arrived: this.#arrived });
    }
    const cause = CAUSES.get(code) ?? text;
    const hint = error instanceof BodyTooLarge ? 'Raise the option bodyLimit.' : undefined;
    throw new Miss('Error', `the response to ${this.#title} cannot be read: ${cause}`, { hint });
  }
}
