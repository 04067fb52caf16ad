import { printable, type Problem } from '#core';
import { readHead } from './head.ts';
import { MAX_MESSAGE_BYTES } from './limits.ts';
import { SipMessage } from './message.ts';
import { CR, LF } from './syntax.ts';

export type Frame =
  | { readonly kind: 'message'; readonly message: SipMessage }
  /** CRLF CRLF between messages (RFC 5626 §4.4.1). */
  | { readonly kind: 'ping' }
  /** The stream cannot go on. `bytes` is all that was left, from the start of the offending message. */
  | { readonly kind: 'error'; readonly problem: Problem; readonly bytes: Buffer };

const PING = [CR, LF, CR, LF];
const NOTHING: Buffer = Buffer.alloc(0);

/** Cuts a byte stream into messages (RFC 3261 §18.3). After an error frame it ignores all input. */
export class StreamFramer {
  #buffer = NOTHING;
  #start = 0;
  #end = 0;
  /** Bytes of the current message already searched for the empty line. */
  #searched = 0;
  /** The size of the current message, once its head is in. */
  #size: number | undefined;
  #pingBytes = 0;
  #failed = false;

  /** A copy of the message that has begun and not yet ended; empty between messages. */
  get pending(): Buffer {
    return Buffer.from(this.#buffer.subarray(this.#start, this.#end));
  }

  push(chunk: Uint8Array): Frame[] {
    if (this.#failed) return [];
    this.#append(chunk);
    const frames: Frame[] = [];
    for (let frame = this.#next(); frame; frame = this.#next()) frames.push(frame);
    if (this.#start === this.#end) {
      this.#buffer = NOTHING;
      this.#start = this.#end = 0;
    }
    return frames;
  }

  #append(chunk: Uint8Array): void {
    if (this.#end + chunk.length > this.#buffer.length) {
      const held = this.#end - this.#start;
      // Doubling keeps the copying linear when bytes trickle in.
      const grown = Buffer.allocUnsafe(2 * held + chunk.length);
      this.#buffer.copy(grown, 0, this.#start, this.#end);
      this.#buffer = grown;
      this.#start = 0;
      this.#end = held;
    }
    this.#buffer.set(chunk, this.#end);
    this.#end += chunk.length;
  }

  #next(): Frame | undefined {
    if (this.#skipLineBreaks()) return { kind: 'ping' };
    const failure = this.#size === undefined ? this.#measure() : undefined;
    if (failure !== undefined) return this.#fail(failure);
    if (this.#size === undefined || this.#end - this.#start < this.#size) return undefined;
    // A copy, so that a message that is kept does not keep the whole chunk alive.
    const bytes = Buffer.from(this.#buffer.subarray(this.#start, this.#start + this.#size));
    this.#start += this.#size;
    this.#size = undefined;
    this.#searched = this.#pingBytes = 0;
    return { kind: 'message', message: SipMessage.parse(bytes) };
  }

  /** RFC 3261 §7.5: line breaks before a start line are ignored. Stops, with true, after each ping. */
  #skipLineBreaks(): boolean {
    while (this.#start < this.#end) {
      const byte = this.#buffer[this.#start];
      if (byte !== CR && byte !== LF) return false;
      this.#start++;
      this.#pingBytes = byte === PING[this.#pingBytes] ? this.#pingBytes + 1 : Number(byte === CR);
      if (this.#pingBytes === PING.length) {
        this.#pingBytes = 0;
        return true;
      }
    }
    return false;
  }

  /** Sets the size of the current message if its head is in. Returns why it has none, if it never will. */
  #measure(): string | undefined {
    const headSize = this.#findEmptyLine();
    if (headSize === undefined) {
      if (this.#searched < MAX_MESSAGE_BYTES) return undefined;
      return `The headers do not end within the limit of ${MAX_MESSAGE_BYTES} bytes`;
    }
    const { rows, start } = readHead(this.#buffer.subarray(this.#start, this.#start + headSize));
    const length = rows.statedLength;
    if (length !== undefined) {
      if (headSize + length > MAX_MESSAGE_BYTES) {
        return `Content-Length ${length} puts the message over the limit of ${MAX_MESSAGE_BYTES} bytes`;
      }
      this.#size = headSize + length;
      return undefined;
    }
    if (start.kind === 'neither') return `The stream holds something other than SIP: ${printable(start.text, 40)}`;
    const stated = rows.all('content-length');
    if (stated.length === 0) return 'Content-Length is missing, and a message on a stream must have it';
    return `Content-Length is not one number, so the message has no known end: ${printable(stated.join(', '), 40)}`;
  }

  #findEmptyLine(): number | undefined {
    const buffer = this.#buffer;
    const start = this.#start;
    const end = Math.min(this.#end, start + MAX_MESSAGE_BYTES);
    // A message begins with neither CR nor LF, so looking back never leaves it.
    for (let at = start + this.#searched; at < end; at++) {
      if (buffer[at] === LF && buffer[buffer[at - 1] === CR ? at - 2 : at - 1] === LF) return at + 1 - start;
    }
    this.#searched = end - start;
    return undefined;
  }

  #fail(message: string): Frame {
    const bytes = this.#buffer.subarray(this.#start, this.#end);
    this.#failed = true;
    this.#start = this.#end;
    this.#searched = 0;
    return { kind: 'error', problem: { severity: 'error', message, rule: 'RFC 3261 §18.3' }, bytes };
  }
}
