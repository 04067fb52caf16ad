import { answerForCopies, printable, type Problem } from '#core';
import { isSessionDescription, mediaType, readParts, type BodyPart } from './body.ts';
import { checkMessage } from './check/message.ts';
import { statedLength } from './content-length.ts';
import { readHead, type Head } from './head.ts';
import { parseNameAddress, type NameAddress } from './name-address.ts';
import { canonicalName, splitList } from './names.ts';
import { packed } from './packed.ts';
import { formatRows, type Field } from './rows.ts';
import { asBuffer, cut, trimBlanks } from './syntax.ts';
import { parseVia, type Via } from './via.ts';

export interface CSeq {
  readonly number: number;
  readonly method: string;
}

/** What few readers of a message ask for. */
interface RareParts {
  fields?: readonly Field[];
  body?: Buffer;
  parts?: BodyPart[];
}

const CSEQ = /^(\d+)[ \t]+([^ \t]+)$/;

function parseCSeq(value: string): CSeq | undefined {
  const match = CSEQ.exec(value);
  const number = Number(match?.[1]);
  return Number.isSafeInteger(number) ? Object.freeze({ number, method: match?.[2] ?? '' }) : undefined;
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

/** Makes a message that is to be kept for long as small as can be. It is parsed again if it is read again. */
export let shelve: (message: SipMessage) => void;

/** A SIP message, right or wrong. It keeps its bytes, parses each value when first asked for it, and never throws. */
export class SipMessage {
  readonly bytes: Buffer;

  #parsed: Head | undefined;
  #method: string | undefined;
  #rare: RareParts | undefined;
  #problems: readonly Problem[] | undefined;

  static {
    answerForCopies(this.prototype, (message) =>
      #parsed in message ? message : new SipMessage((message as SipMessage).bytes),
    );
    shelve = (message): void => {
      message.#parsed = message.#rare = undefined;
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
    return this.#head.start.text;
  }

  /** Bytes that are not SIP at all are neither a request nor a response. */
  get isRequest(): boolean {
    return this.#head.start.kind === 'request';
  }

  get isResponse(): boolean {
    return this.#head.start.kind === 'response';
  }

  /** Such as `SIP/2.0`, in upper case. */
  get version(): string {
    return this.#head.start.version.toUpperCase();
  }

  /** The request line's method, or for a response that of its CSeq; '' if there is none. */
  get method(): string {
    return (this.#method ??= this.isResponse ? (this.cseq?.method ?? '') : this.#head.start.method);
  }

  /** '' for a response. */
  get uri(): string {
    return this.#head.start.uri;
  }

  /** 0 for a request, and for a code that is not three digits. */
  get status(): number {
    return this.#head.start.status;
  }

  get reason(): string {
    return this.#head.start.reason;
  }

  get fields(): readonly Field[] {
    return ((this.#rare ??= {}).fields ??= this.#head.rows.fields());
  }

  /** The whole value of the first row with this name, in any letter case, long or compact. */
  header(name: string): string | undefined {
    return this.#head.rows.first(name);
  }

  /** The values of all rows with this name, in order, with comma lists split. */
  headers(name: string): string[] {
    const canonical = canonicalName(name);
    const values: string[] = [];
    for (const { key, value } of this.#head.rows.list) {
      if (key !== canonical) continue;
      if (value !== '' && !value.includes(',')) values.push(value);
      else for (const item of splitList(key, value)) values.push(item);
    }
    return values;
  }

  /** Whether a value of this header, less its parameters, is `token` in any letter case (RFC 3261 §7.3.1). */
  hasToken(name: string, token: string): boolean {
    const wanted = token.toLowerCase();
    return this.headers(name).some((value) => trimBlanks(cut(value, ';')[0]).toLowerCase() === wanted);
  }

  get callId(): string | undefined {
    return this.#head.rows.find('call-id')?.value || undefined;
  }

  get cseq(): CSeq | undefined {
    return this.#head.rows.find('cseq')?.meaning(parseCSeq);
  }

  get from(): NameAddress | undefined {
    return this.#head.rows.find('from')?.meaning(parseParty);
  }

  get to(): NameAddress | undefined {
    return this.#head.rows.find('to')?.meaning(parseParty);
  }

  /** The topmost Via. */
  get via(): Via | undefined {
    return this.#head.rows.find('via')?.meaning(parseTopVia);
  }

  /** Leaves out `*` and values that cannot be read. */
  get contacts(): NameAddress[] {
    const contacts: NameAddress[] = [];
    for (const row of this.#head.rows.list) {
      if (row.key === 'contact') for (const contact of row.meaning(parseContacts) ?? []) contacts.push(contact);
    }
    return contacts;
  }

  /** RFC 3261 §18.3: ends where Content-Length says, or else with the bytes. */
  get body(): Buffer {
    return ((this.#rare ??= {}).body ??= this.bytes.subarray(this.#head.rows.bodyStart, this.#bodyEnd()));
  }

  /** The body as UTF-8. */
  get text(): string {
    return this.bytes.toString(undefined, this.#head.rows.bodyStart, this.#bodyEnd());
  }

  /** Lower-case type/subtype, without parameters. */
  get contentType(): string | undefined {
    return this.#head.rows.find('content-type')?.meaning(mediaType) || undefined;
  }

  /** The leaves of a multipart body, or a plain body as one part. An empty body has none. */
  get parts(): BodyPart[] {
    return ((this.#rare ??= {}).parts ??= this.body.length === 0 ? [] : readParts(this.#contentFields(), this.body));
  }

  /** The first part that is a session description. */
  get sdp(): string | undefined {
    const { rows } = this.#head;
    if (this.#bodyEnd() === rows.bodyStart) return undefined;
    const isPlain = rows.find('content-encoding') === undefined && rows.find('content-disposition') === undefined;
    if (isPlain && this.contentType === 'application/sdp') return this.text;
    return this.parts.find(isSessionDescription)?.text;
  }

  /** All that is wrong with the message, errors first. What a body part holds is not judged. */
  get problems(): readonly Problem[] {
    return (this.#problems ??= checkMessage(this, this.#head, this.#bodyEnd() - this.#head.rows.bodyStart));
  }

  /** `INVITE` or `200 OK (INVITE)`, safe to print. */
  get summary(): string {
    if (this.isRequest) return printable(this.method, 40);
    if (!this.isResponse) return 'not SIP';
    const status = printable(trimBlanks(`${this.#head.start.code} ${this.reason}`), 80);
    return this.method ? `${status} (${printable(this.method, 40)})` : status;
  }

  toString(): string {
    return this.bytes.toString();
  }

  get #head(): Head {
    return (this.#parsed ??= readHead(this.bytes));
  }

  #bodyEnd(): number {
    const { rows } = this.#head;
    return Math.min(this.bytes.length, rows.bodyStart + (statedLength(rows) ?? Infinity));
  }

  #contentFields(): Field[] {
    return (this.#rare?.fields ?? this.#head.rows.fields()).filter(({ name }) =>
      canonicalName(name).startsWith('content-'),
    );
  }
}
