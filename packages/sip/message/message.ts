import { printable, type Problem } from '#core';
import { isSessionDescription, mediaType, readParts, type BodyPart } from './body.ts';
import { checkMessage } from './check/message.ts';
import { readHead, type Head } from './head.ts';
import { parseNameAddress, type NameAddress } from './name-address.ts';
import { canonicalName, splitList } from './names.ts';
import { packed } from './packed.ts';
import { formatRows, type Field } from './rows.ts';
import { sharedMethod } from './start-line.ts';
import { asBuffer, cut, trimBlanks } from './syntax.ts';
import { parseVia, type Via } from './via.ts';

export interface CSeq {
  readonly number: number;
  readonly method: string;
}

const CSEQ = /^(\d+)[ \t]+([^ \t]+)$/;

function parseCSeq(value: string): CSeq | undefined {
  const match = CSEQ.exec(value);
  const number = Number(match?.[1]);
  return Number.isSafeInteger(number) ? Object.freeze({ number, method: sharedMethod(match?.[2] ?? '') }) : undefined;
}

function parseParty(value: string): NameAddress | undefined {
  return Object.freeze(parseNameAddress(value));
}

function parseTopVia(value: string): Via | undefined {
  return Object.freeze(parseVia(splitList('via', value)[0] ?? ''));
}

function parseContacts(value: string): readonly NameAddress[] {
  return splitList('contact', value).flatMap((item) => parseParty(item) ?? []);
}

function bodyEnd(message: SipMessage): number {
  const { bodyStart, statedLength = Infinity } = headOf(message).rows;
  return Math.min(message.bytes.length, bodyStart + statedLength);
}

function contentFields(message: SipMessage): Field[] {
  const { rare, rows } = headOf(message);
  return (rare?.fields ?? rows.fields()).filter(({ name }) => canonicalName(name).startsWith('content-'));
}

/** To show a difference, Vitest reads getters on a copy of a message, and a copy has no private fields. */
let original: (message: SipMessage) => SipMessage;
let headOf: (message: SipMessage) => Head;

/** Makes a message that is to be kept for long as small as can be. It is parsed again if it is read again. */
export let shelve: (message: SipMessage) => void;

/** A SIP message, right or wrong. It keeps its bytes, parses each value when first asked for it, and never throws. */
export class SipMessage {
  readonly bytes: Buffer;

  #parsed: Head | undefined;
  #method: string | undefined;
  #problems: readonly Problem[] | undefined;

  static {
    original = (message): SipMessage => (#parsed in message ? message : new SipMessage((message as SipMessage).bytes));
    headOf = (message): Head =>
      #parsed in message ? (message.#parsed ??= readHead(message.bytes)) : readHead((message as SipMessage).bytes);
    shelve = (message): void => {
      message.#parsed = undefined;
      (message as { bytes: Buffer }).bytes = packed(message.bytes);
    };
  }

  private constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  /** Reads one datagram or one framed message. The bytes are not copied, so they must not change afterwards. */
  static parse(bytes: Uint8Array): SipMessage {
    return new SipMessage(asBuffer(bytes));
  }

  /** Writes exactly these rows. Nothing is added, escaped or checked, so that a test can send what is wrong. */
  static create(startLine: string, fields: readonly Field[], body?: Uint8Array): SipMessage {
    const head = `${startLine}\r\n${formatRows(fields)}`;
    if (!body?.length) return new SipMessage(Buffer.from(head));
    const bytes = Buffer.allocUnsafe(Buffer.byteLength(head) + body.length);
    bytes.set(body, bytes.write(head));
    return new SipMessage(bytes);
  }

  get startLine(): string {
    return headOf(this).start.text;
  }

  /** Bytes that are not SIP at all are neither a request nor a response. */
  get isRequest(): boolean {
    return headOf(this).start.kind === 'request';
  }

  get isResponse(): boolean {
    return headOf(this).start.kind === 'response';
  }

  /** Such as `SIP/2.0`, in upper case. */
  get version(): string {
    return headOf(this).start.version.toUpperCase();
  }

  /** The request line's method, or for a response that of its CSeq; '' if there is none. */
  get method(): string {
    return (original(this).#method ??= this.isResponse ? (this.cseq?.method ?? '') : headOf(this).start.method);
  }

  /** '' for a response. */
  get uri(): string {
    return headOf(this).start.uri;
  }

  /** 0 for a request, and for a code that is not three digits. */
  get status(): number {
    return headOf(this).start.status;
  }

  get reason(): string {
    return headOf(this).start.reason;
  }

  get fields(): readonly Field[] {
    return ((headOf(this).rare ??= {}).fields ??= headOf(this).rows.fields());
  }

  /** The whole value of the first row with this name, in any letter case, long or compact. */
  header(name: string): string | undefined {
    return headOf(this).rows.first(name);
  }

  /** The values of all rows with this name, in order, with comma lists split. */
  headers(name: string): string[] {
    const canonical = canonicalName(name);
    let values: string[] | undefined;
    for (const { key, value } of headOf(this).rows.list) {
      if (key !== canonical) continue;
      const items = value !== '' && !value.includes(',') ? [value] : splitList(key, value);
      if (values) for (const item of items) values.push(item);
      else values = items;
    }
    return values ?? [];
  }

  /** Whether a value of this header, less its parameters, is `token` in any letter case (RFC 3261 §7.3.1). */
  hasToken(name: string, token: string): boolean {
    const values = this.headers(name);
    if (values.length === 0) return false;
    const wanted = token.toLowerCase();
    return values.some((value) => trimBlanks(cut(value, ';')[0]).toLowerCase() === wanted);
  }

  get callId(): string | undefined {
    return headOf(this).rows.callId?.value || undefined;
  }

  get cseq(): CSeq | undefined {
    return headOf(this).rows.cseq?.meaning(parseCSeq);
  }

  get from(): NameAddress | undefined {
    return headOf(this).rows.from?.meaning(parseParty);
  }

  get to(): NameAddress | undefined {
    return headOf(this).rows.to?.meaning(parseParty);
  }

  /** The topmost Via. */
  get via(): Via | undefined {
    return headOf(this).rows.via?.meaning(parseTopVia);
  }

  /** Leaves out `*` and values that cannot be read. */
  get contacts(): NameAddress[] {
    let contacts: NameAddress[] | undefined;
    for (const row of headOf(this).rows.list) {
      const items = row.key === 'contact' ? row.meaning(parseContacts) : undefined;
      if (!contacts) contacts = items?.slice();
      else if (items) for (const item of items) contacts.push(item);
    }
    return contacts ?? [];
  }

  /** RFC 3261 §18.3: ends where Content-Length says, or else with the bytes. */
  get body(): Buffer {
    return ((headOf(this).rare ??= {}).body ??= this.bytes.subarray(headOf(this).rows.bodyStart, bodyEnd(this)));
  }

  /** The body as UTF-8. */
  get text(): string {
    return this.bytes.toString(undefined, headOf(this).rows.bodyStart, bodyEnd(this));
  }

  /** Lower-case type/subtype, without parameters. */
  get contentType(): string | undefined {
    return headOf(this).rows.find('content-type')?.meaning(mediaType) || undefined;
  }

  /** The leaves of a multipart body, or a plain body as one part. An empty body has none. */
  get parts(): BodyPart[] {
    return ((headOf(this).rare ??= {}).parts ??=
      this.body.length === 0 ? [] : readParts(contentFields(this), this.body));
  }

  /** The first part that is a session description. */
  get sdp(): string | undefined {
    const { rows } = headOf(this);
    if (bodyEnd(this) === rows.bodyStart) return undefined;
    const isPlain = rows.find('content-encoding') === undefined && rows.find('content-disposition') === undefined;
    if (isPlain && this.contentType === 'application/sdp') return this.text;
    return this.parts.find(isSessionDescription)?.text;
  }

  /** All that is wrong with the message, errors first. What a body part holds is not judged. */
  get problems(): readonly Problem[] {
    return (original(this).#problems ??= checkMessage(this, headOf(this), bodyEnd(this) - headOf(this).rows.bodyStart));
  }

  /** `INVITE` or `200 OK (INVITE)`, safe to print. */
  get summary(): string {
    if (this.isRequest) return printable(this.method, 40);
    if (!this.isResponse) return 'not SIP';
    const status = printable(trimBlanks(`${headOf(this).start.code} ${this.reason}`), 80);
    return this.method ? `${status} (${printable(this.method, 40)})` : status;
  }

  toString(): string {
    return this.bytes.toString();
  }
}
