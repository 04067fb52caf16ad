import { printable, UsageError } from '#core';
import { MAX_MULTIPART_DEPTH, MAX_PARTS } from './limits.ts';
import { canonicalName } from './names.ts';
import { formatParam, splitParams } from './params.ts';
import { sourceOf } from './recent-lines.ts';
import { formatRows, Rows, type Field } from './rows.ts';
import { CR, cut, isBlank, LF, trimBlanks } from './syntax.ts';

/** A body, or one leaf of a multipart body. */
export interface BodyPart {
  /** Lower-case type/subtype; '' for a plain body with no Content-Type. */
  readonly type: string;
  /** The part's headers; for a plain body, the message's Content-* headers. */
  readonly fields: readonly Field[];
  readonly body: Buffer;
  /** The body as UTF-8. */
  readonly text: string;
}

export interface PartInput {
  readonly type: string;
  readonly body: string | Uint8Array;
  readonly fields?: readonly Field[] | undefined;
}

export interface MultipartOptions {
  /** `mixed` unless given. */
  readonly subtype?: string | undefined;
  readonly boundary?: string | undefined;
}

/** Hears what is wrong with a body's structure, and the offending text. */
export type BodyFault = (fault: string, text?: string) => void;

const HYPHEN = 0x2d;
const MAX_BOUNDARY = 70;
const BOUNDARY = /^[\w'()+,./:=? -]*[\w'()+,./:=?-]$/;
const MEDIA_TYPE = /^[\w!#$%&'*+.^`{|}~-]+\/[\w!#$%&'*+.^`{|}~-]+$/;

class Part implements BodyPart {
  readonly type: string;
  readonly fields: readonly Field[];
  readonly body: Buffer;

  constructor(type: string, fields: readonly Field[], body: Buffer) {
    this.type = type;
    this.fields = fields;
    this.body = body;
  }

  get text(): string {
    return this.body.toString();
  }
}

/** The lower-case type/subtype of a Content-Type value. */
export function mediaType(contentType: string): string {
  // A part's Content-Type may end in a comment (RFC 2045 §5.1).
  const type = cut(cut(contentType, ';')[0], '(')[0];
  return type.replace(/[ \t]/g, '').toLowerCase();
}

function fieldValue(fields: readonly Field[], canonical: string): string | undefined {
  return fields.find(({ name }) => canonicalName(name) === canonical)?.value;
}

/** Whether the bytes are compressed or the like, and so not of their Content-Type as they stand. */
function isEncoded(fields: readonly Field[]): boolean {
  return (fieldValue(fields, 'content-encoding') ?? 'identity').toLowerCase() !== 'identity';
}

// RFC 3261 §20.11: SDP with no Content-Disposition describes the session.
export function isSessionDescription({ type, fields }: BodyPart): boolean {
  if (type !== 'application/sdp' || isEncoded(fields)) return false;
  const [disposition] = cut(fieldValue(fields, 'content-disposition') ?? 'session', ';');
  return trimBlanks(disposition).toLowerCase() === 'session';
}

/** The leaves of a body, in order (RFC 2046 §5.1, RFC 5621 §3). A multipart that cannot be split is one leaf. */
export function readParts(fields: readonly Field[], body: Buffer, fault: BodyFault = () => {}): BodyPart[] {
  const leaves: BodyPart[] = [];
  let room = MAX_PARTS;

  function visit(part: BodyPart, depth: number): void {
    const pieces = part.type.startsWith('multipart/') && !isEncoded(part.fields) ? split(part, depth) : [];
    if (pieces.length === 0) leaves.push(part);
    for (const piece of pieces) visit(readPart(piece, fault), depth + 1);
  }

  function split(part: BodyPart, depth: number): Buffer[] {
    if (depth === MAX_MULTIPART_DEPTH) {
      fault(`is nested deeper than the limit of ${MAX_MULTIPART_DEPTH} levels`);
      return [];
    }
    const boundary = boundaryOf(part, fault);
    const pieces = boundary === undefined ? [] : splitAtBoundary(part.body, boundary, room, fault);
    room -= pieces.length;
    return pieces;
  }

  visit(new Part(mediaType(fieldValue(fields, 'content-type') ?? ''), fields, body), 0);
  return leaves;
}

function boundaryOf(part: BodyPart, fault: BodyFault): string | undefined {
  const contentType = fieldValue(part.fields, 'content-type') ?? '';
  const boundary = splitParams(contentType).params.get('boundary');
  if (!boundary) {
    fault('has no boundary parameter', contentType);
    return undefined;
  }
  if (boundary.length > MAX_BOUNDARY) {
    fault(`has a boundary longer than ${MAX_BOUNDARY} characters`, boundary);
    return undefined;
  }
  if (!BOUNDARY.test(boundary)) fault('has a boundary with a character that is not allowed', boundary);
  return boundary;
}

function splitAtBoundary(body: Buffer, boundary: string, room: number, fault: BodyFault): Buffer[] {
  const marker = Buffer.from(`--${boundary}`);
  const pieces: Buffer[] = [];
  let opening = findDelimiter(body, marker, 0);
  if (!opening || opening.closes) fault('has no part that opens with its boundary', `--${boundary}`);
  while (opening && !opening.closes) {
    if (pieces.length === room) {
      fault(`has more than the limit of ${MAX_PARTS} parts`);
      break;
    }
    const next = findDelimiter(body, marker, opening.end);
    if (!next) fault('lacks its closing boundary', `--${boundary}--`);
    pieces.push(body.subarray(opening.end, next?.start));
    opening = next;
  }
  return pieces;
}

interface Delimiter {
  /** Where the line break before it starts: that break is the delimiter's, not the part's. */
  readonly start: number;
  readonly end: number;
  readonly closes: boolean;
}

function findDelimiter(body: Buffer, marker: Buffer, from: number): Delimiter | undefined {
  for (let at = body.indexOf(marker, from); at >= 0; at = body.indexOf(marker, at + marker.length)) {
    if (at > 0 && body[at - 1] !== LF) continue;
    let end = at + marker.length;
    const closes = body[end] === HYPHEN && body[end + 1] === HYPHEN;
    if (closes) end += 2;
    while (isBlank(body[end])) end++;
    if (body[end] === CR) end++;
    if (end < body.length && body[end] !== LF) continue;
    return { start: Math.max(from, at - (body[at - 2] === CR ? 2 : 1)), end: end + 1, closes };
  }
  return undefined;
}

function readPart(piece: Buffer, fault: BodyFault): BodyPart {
  const rows = new Rows(sourceOf(piece), 0, piece.length);
  if (rows.strayLine !== undefined) fault('has a part with a line that is not a header', rows.strayLine);
  const fields = rows.fields();
  const contentType = rows.first('content-type') ?? 'text/plain';
  const type = mediaType(contentType);
  if (!MEDIA_TYPE.test(type)) fault('has a part whose Content-Type is not type/subtype', contentType);
  return new Part(type, fields, piece.subarray(rows.bodyStart));
}

/** A multipart body and the Content-Type that goes with it. */
export function buildMultipart(
  parts: readonly PartInput[],
  options: MultipartOptions = {},
): { type: string; body: Buffer } {
  const pieces = parts.map(({ type, body, fields = [] }) =>
    Buffer.concat([Buffer.from(formatRows([{ name: 'Content-Type', value: type }, ...fields])), Buffer.from(body)]),
  );
  const boundary = options.boundary ?? unusedBoundary(pieces);
  if (pieces.some((piece) => piece.includes(`\n--${boundary}`))) {
    throw new UsageError(`The boundary "${printable(boundary)}" occurs in a part. Choose another, or leave it out.`);
  }
  const chunks = pieces.flatMap((piece) => [Buffer.from(`--${boundary}\r\n`), piece, Buffer.from('\r\n')]);
  return {
    type: `multipart/${options.subtype ?? 'mixed'}${formatParam('boundary', boundary)}`,
    body: Buffer.concat([...chunks, Buffer.from(`--${boundary}--\r\n`)]),
  };
}

function unusedBoundary(pieces: readonly Buffer[]): string {
  for (let number = 1; ; number++) {
    const boundary = `offhook-${number}-boundary`;
    if (!pieces.some((piece) => piece.includes(boundary))) return boundary;
  }
}
