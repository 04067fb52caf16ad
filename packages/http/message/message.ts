import { answerForCopies, messageOf, printable } from '#core';
import { decodeText } from './encoding.ts';
import { parseJson } from './json.ts';
import type { Masker } from './mask.ts';

const ORIGINAL = Symbol('original');

export type Field = readonly [name: string, value: string];

/** What a message is made of. A response has the method and the target of its request. */
export interface Parts {
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  /** Absent in a request. */
  readonly status?: number;
  readonly reason?: string;
  readonly fields: readonly Field[];
  readonly body: Buffer;
  /** The body is no longer in the coding that Content-Encoding names. */
  readonly decompressed?: boolean;
}

export function valuesOf(fields: readonly Field[], name: string): string[] {
  const wanted = name.toLowerCase();
  return fields.filter(([own]) => own.toLowerCase() === wanted).map(([, value]) => value);
}

/** A request or a response. It holds what was on the wire; only `summary` is masked. */
export class HttpMessage {
  /** `POST /calls`, or `201 Created to POST /calls`. */
  readonly summary: string;
  // Private, so that printing a message in a failed assertion shows no password.
  readonly #parts: Parts;
  readonly #masker: Masker;
  #text: string | undefined;
  #json: unknown;

  static {
    answerForCopies(this.prototype, (message) => Reflect.get(message, ORIGINAL)());
  }

  /** @internal */
  constructor(parts: Parts, masker: Masker) {
    const { method, target, status, reason = '' } = parts;
    const request = `${method} ${printable(masker.text(target), 200)}`;
    const response = `${status} ${printable(masker.text(reason), 100)}`.trim();
    this.summary = status === undefined ? request : `${response} to ${request}`;
    this.#parts = parts;
    this.#masker = masker;
    // A copy keeps a function as it is.
    Object.defineProperty(this, ORIGINAL, { value: (): HttpMessage => this });
  }

  /** @internal A value of this header, or without a name some of the body, as a failure may show it. */
  masked(value: string, header?: string): string {
    return header === undefined ? this.#masker.excerpt(value) : this.#masker.header(header, value);
  }

  get isRequest(): boolean {
    return this.#parts.status === undefined;
  }

  /** In a response, that of its request. So are `target`, `path` and `query`. */
  get method(): string {
    return this.#parts.method;
  }

  /** The path and the query, as they were sent. */
  get target(): string {
    return this.#parts.target;
  }

  get path(): string {
    // RFC 9112 §3.2.2: a server accepts a whole URL as the target.
    return this.target.replace(/^https?:\/\/[^/?]*/i, '').split('?', 1)[0] || '/';
  }

  get query(): URLSearchParams {
    const start = this.target.indexOf('?');
    return new URLSearchParams(start < 0 ? '' : this.target.slice(start));
  }

  /** 0 in a request. */
  get status(): number {
    return this.#parts.status ?? 0;
  }

  get reason(): string {
    return this.#parts.reason ?? '';
  }

  /** Every header row, in order. */
  get fields(): readonly Field[] {
    return this.#parts.fields;
  }

  /** The first row of this name, in any letter case. */
  header(name: string): string | undefined {
    return this.headers(name)[0];
  }

  /** Every row of this name. */
  headers(name: string): string[] {
    return valuesOf(this.fields, name);
  }

  /** Without chunking and, in a received message, without compression. */
  get body(): Buffer {
    return this.#parts.body;
  }

  get text(): string {
    return (this.#text ??= decodeText(this.body, this.header('Content-Type')));
  }

  /** The body as JSON, whatever its content type. Throws if it is none. */
  get json(): unknown {
    try {
      return (this.#json ??= parseJson(this.text));
    } catch (error) {
      throw new Error(`The body of ${this.summary} is not JSON: ${messageOf(error)}.`, { cause: error });
    }
  }

  /** The body as a URL-encoded form. */
  get form(): URLSearchParams {
    return new URLSearchParams(this.text);
  }

  toString(): string {
    return this.summary;
  }
}
