import type { Problem } from '#core';
import { SipMessage, StreamFramer } from '#sip';
import { notice, type Decoded, type StreamDecoder } from '../decoder.ts';
import { describe } from './describe.ts';
import { isStartLine, MAX_START_LINE } from './recognize.ts';

const LF = 0x0a;
const FRAMING_RULE = 'RFC 3261 §18.3';

/** SIP over TCP. A capture may begin in mid-message or lose bytes, so reading starts afresh at any start line. */
export class SipStream implements StreamDecoder {
  /** Absent while a start line is looked for. */
  #framer: StreamFramer | undefined;
  /** The start of the line in hand while looking, as Latin-1. */
  #line = '';
  #isSip = false;

  push(bytes: Buffer, missing: number): Decoded[] {
    const decoded = missing > 0 ? this.#skipGap(missing) : [];
    for (let rest: Buffer | undefined = bytes; rest;) {
      rest = this.#framer ? this.#frame(this.#framer, rest, decoded) : this.#seek(rest);
    }
    return decoded;
  }

  end(closed: boolean): Decoded[] {
    const pending = this.#framer?.pending;
    if (!pending?.length) return [];
    const problem: Problem = closed
      ? { severity: 'error', message: 'The connection closes in the middle of this message', rule: FRAMING_RULE }
      : unjudged('The capture lacks the end of this message, so it is not judged');
    return [{ ...describe(SipMessage.parse(pending)), problems: [problem] }];
  }

  #skipGap(missing: number): Decoded[] {
    const gap = unjudged(`The capture lacks ${missing} bytes of this connection; messages in them are not judged`);
    const decoded = this.#isSip ? [...this.end(false), notice('capture', 'gap in a connection', gap)] : [];
    this.#framer = undefined;
    this.#line = '';
    return decoded;
  }

  /** Returns the bytes from the first start line on, if there is one. */
  #seek(bytes: Buffer): Buffer | undefined {
    for (let start = 0; ;) {
      const feed = bytes.indexOf(LF, start);
      const end = Math.min(feed < 0 ? bytes.length : feed, start + MAX_START_LINE - this.#line.length);
      const line = this.#line + bytes.toString('latin1', start, end);
      this.#line = feed < 0 ? line : '';
      if (feed < 0) return undefined;
      if (line.length < MAX_START_LINE && isStartLine(line)) {
        this.#framer = new StreamFramer();
        this.#isSip = true;
        return Buffer.concat([Buffer.from(line, 'latin1'), bytes.subarray(feed)]);
      }
      start = feed + 1;
    }
  }

  /** Returns the bytes after a message whose end is unknown, if there is one. */
  #frame(framer: StreamFramer, bytes: Buffer, decoded: Decoded[]): Buffer | undefined {
    for (const frame of framer.push(bytes)) {
      if (frame.kind === 'message') decoded.push(describe(frame.message));
      if (frame.kind !== 'error') continue;
      const size = headSize(frame.bytes);
      const head = SipMessage.parse(frame.bytes.subarray(0, size));
      const others = head.problems.filter(({ rule }) => rule !== FRAMING_RULE);
      decoded.push(describe(head, [frame.problem, ...others]));
      this.#framer = undefined;
      return frame.bytes.subarray(size);
    }
    return undefined;
  }
}

function headSize(bytes: Buffer): number {
  for (let feed = bytes.indexOf(LF); feed >= 0; feed = bytes.indexOf(LF, feed + 1)) {
    const emptyLine = /^\r?\n/.exec(bytes.toString('latin1', feed + 1, feed + 3));
    if (emptyLine) return feed + 1 + emptyLine[0].length;
  }
  return bytes.length;
}

function unjudged(message: string): Problem {
  return { severity: 'warning', message, rule: 'incomplete capture' };
}
