import { answerForCopies, printable, type Problem } from '#core';
import { isSessionDescription, mediaType, readParts, type BodyPart } from './body.ts';
import { checkMessage } from './check/message.ts';
import { statedLength } from './content-length.ts';
import { readHead, type Head } from './head.ts';
import { parseNameAddress, type NameAddress } from './name-address.ts';
import { canonicalName, splitList } from './names.ts';
import { formatRows, type Field } from './rows.ts';
import { asBuffer, cut, trimBlanks } from './syntax.ts';
import { parseVia, type Via } from './via.ts';

export interface CSeq {
  readonly number: number;
  readonly method: string;
}

const CSEQ = /^(\d+)[ \t]+([^ \t]+)$/;
const STATUS_CODE = /^\d{3}$/;

/** A SIP message, right or wrong. It keeps its bytes, reads each piece when first asked for it, and never throws. */
export class SipMessage {
  readonly bytes: Buffer;

  readonly #head: Head;
  // `null` marks a header that was read and is absent or unusable.
  #cseq: CSeq | null | undefined;
  #from: NameAddress | null | undefined;
  #to: NameAddress | null | undefined;
  #via: Via | null | undefined;
  #contacts: NameAddress[] | undefined;
  #fields: readonly Field[] | undefined;
  #body: Buffer | undefined;
  #parts: BodyPart[] | undefined;
  #problems: readonly Problem[] | undefined;

  static {
    answerForCopies(this.prototype, (message) =>
      #head in message ? message : new SipMessage((message as SipMessage).bytes),
    );
  }

  private constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.#head = readHead(bytes);
  }

  /** Reads one datagram or one framed message. The bytes are not copied, so they must not change afterwards. */
  static parse(bytes: Uint8Array): SipMessage {
    return new SipMessage(asBuffer(bytes));
  }

  /** Writes exactly these rows. Nothing is added, escaped or checked, so that a test can send what is wrong. */
  static create(startLine: string, fields: readonly Field[], body?: Uint8Array): SipMessage {
    const head = Buffer.from(`${startLine}\r\n${formatRows(fields)}`);
    return new SipMessage(body?.length ? Buffer.concat([head, body]) : head);
  }

  get startLine(): string {
    return this.#head.startLine;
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
    return this.isResponse ? (this.cseq?.method ?? '') : this.#head.start.method;
  }

  /** '' for a response. */
  get uri(): string {
    return this.#head.start.uri;
  }

  /** 0 for a request, and for a code that is not three digits. */
  get status(): number {
    const { code } = this.#head.start;
    return STATUS_CODE.test(code) ? Number(code) : 0;
  }

  get reason(): string {
    return this.#head.start.reason;
  }

  get fields(): readonly Field[] {
    return (this.#fields ??= this.#head.rows.fields());
  }

  /** The whole value of the first row with this name, in any letter case, long or compact. */
  header(name: string): string | undefined {
    return this.#head.rows.first(name);
  }

  /** The values of all rows with this name, in order, with comma lists split. */
  headers(name: string): string[] {
    const rows = this.#head.rows.all(name);
    return rows.length === 1 ? splitList(name, rows[0] ?? '') : rows.flatMap((row) => splitList(name, row));
  }

  /** Whether a value of this header, less its parameters, is `token` in any letter case (RFC 3261 §7.3.1). */
  hasToken(name: string, token: string): boolean {
    const wanted = token.toLowerCase();
    return this.headers(name).some((value) => trimBlanks(cut(value, ';')[0]).toLowerCase() === wanted);
  }

  get callId(): string | undefined {
    return this.header('call-id') || undefined;
  }

  get cseq(): CSeq | undefined {
    if (this.#cseq === undefined) {
      const match = CSEQ.exec(this.header('cseq') ?? '');
      const number = Number(match?.[1]);
      this.#cseq = Number.isSafeInteger(number) ? { number, method: match?.[2] ?? '' } : null;
    }
    return this.#cseq ?? undefined;
  }

  get from(): NameAddress | undefined {
    if (this.#from === undefined) this.#from = parseNameAddress(this.header('from') ?? '') ?? null;
    return this.#from ?? undefined;
  }

  get to(): NameAddress | undefined {
    if (this.#to === undefined) this.#to = parseNameAddress(this.header('to') ?? '') ?? null;
    return this.#to ?? undefined;
  }

  /** The topmost Via. */
  get via(): Via | undefined {
    if (this.#via === undefined) this.#via = parseVia(splitList('via', this.header('via') ?? '')[0] ?? '') ?? null;
    return this.#via ?? undefined;
  }

  /** Leaves out `*` and values that cannot be read. */
  get contacts(): NameAddress[] {
    return (this.#contacts ??= this.headers('contact').flatMap((value) => parseNameAddress(value) ?? []));
  }

  /** RFC 3261 §18.3: ends where Content-Length says, or else with the bytes. */
  get body(): Buffer {
    const { rows } = this.#head;
    return (this.#body ??= this.bytes.subarray(rows.bodyStart, rows.bodyStart + (statedLength(rows) ?? Infinity)));
  }

  /** The body as UTF-8. */
  get text(): string {
    return this.body.toString();
  }

  /** Lower-case type/subtype, without parameters. */
  get contentType(): string | undefined {
    return mediaType(this.header('content-type') ?? '') || undefined;
  }

  /** The leaves of a multipart body, or a plain body as one part. An empty body has none. */
  get parts(): BodyPart[] {
    return (this.#parts ??= this.body.length === 0 ? [] : readParts(this.#contentFields(), this.body));
  }

  /** The first part that is a session description. */
  get sdp(): string | undefined {
    return this.parts.find(isSessionDescription)?.text;
  }

  /** All that is wrong with the message, errors first. What a body part holds is not judged. */
  get problems(): readonly Problem[] {
    return (this.#problems ??= checkMessage(this, this.#head));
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

  #contentFields(): Field[] {
    return (this.#fields ?? this.#head.rows.fields()).filter(({ name }) => canonicalName(name).startsWith('content-'));
  }
}
