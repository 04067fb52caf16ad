import { fileURLToPath } from 'node:url';
import { printable, UsageError, type Variables } from '#core';
import { readBytes, readTextFile } from '#files';
import { canonicalName, MAX_MESSAGE_BYTES } from '../message/index.ts';
import type { Draft, Edit, Source } from './builder.ts';

const STATUS_LINE = /^(?:SIP\/2\.0\s+)?(\d{3})(?:\s+(.*))?$/i;
const REQUEST_LINE = /^([\w.!%*+`'~-]+)(?:\s+(?!SIP\/)(\S+))?(?:\s+SIP\/2\.0)?$/i;
const KNOWN_METHOD =
  /^(?:INVITE|ACK|BYE|CANCEL|OPTIONS|REGISTER|MESSAGE|NOTIFY|SUBSCRIBE|REFER|PRACK|INFO|UPDATE|PUBLISH)$/i;

/** In any letter case. */
export function isKnownMethod(method: string): boolean {
  return KNOWN_METHOD.test(method);
}

function firstLine(line: string): Partial<Draft> {
  const status = STATUS_LINE.exec(line);
  if (status) return { status: Number(status[1]), reason: status[2] };
  const [, method, uri] = REQUEST_LINE.exec(line) ?? [];
  if (method === undefined) {
    throw new UsageError(
      `"${printable(line, 80)}" is neither a request line nor a status line. To send it as it is, use raw().`,
    );
  }
  const known = isKnownMethod(method) ? method.toUpperCase() : method;
  return uri === undefined ? { method: known } : { method: known, uri, target: known === 'REGISTER' ? undefined : uri };
}

/** Takes away the indentation of a template literal, and empty lines around the message. */
function trimmedLines(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  const first = lines.findIndex((line) => line.trim() !== '');
  if (first < 0) throw new UsageError('The message is empty.');
  const last = lines.findLastIndex((line) => line.trim() !== '');
  const indent = /^[ \t]*/.exec(lines[first] ?? '')?.[0] ?? '';
  return lines
    .slice(first, last + 1)
    .map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line.trimStart()));
}

function headerEdits(lines: readonly string[], variables: Variables): (Edit & { kind: 'set' })[] {
  const unfolded = lines.join('\n').replaceAll(/\n[ \t]+/g, ' ');
  return (unfolded ? unfolded.split('\n') : []).map((line) => {
    const colon = line.indexOf(':');
    if (colon < 1) throw new UsageError(`"${printable(line, 80)}" is no header. Put an empty line before the body.`);
    const value = variables.interpolate(line.slice(colon + 1).trim(), { singleLine: true });
    return { kind: 'set', name: line.slice(0, colon).trim(), value };
  });
}

function parseText(text: string, variables: Variables): Draft {
  const lines = trimmedLines(text);
  const blank = lines.findIndex((line) => line.trim() === '');
  const edits = headerEdits(lines.slice(1, blank < 0 ? undefined : blank), variables);
  const start = firstLine(variables.interpolate((lines[0] ?? '').trim(), { singleLine: true }));
  if (blank < 0) return { ...start, edits };
  const body = `${lines.slice(blank + 1).join('\r\n')}\r\n`;
  const type = edits.find(({ name }) => canonicalName(name) === 'content-type')?.value;
  const guessed = body.startsWith('v=0') ? 'application/sdp' : 'text/plain';
  return { ...start, edits, body: { type: typeof type === 'string' ? type : guessed, body, variables: true } };
}

async function read({ content, raw }: Source): Promise<string | Uint8Array> {
  if (typeof content === 'string' || content instanceof Uint8Array) return content;
  const path = typeof content.path === 'string' ? content.path : fileURLToPath(content.path);
  return raw ? readBytes(path, 'message file', MAX_MESSAGE_BYTES) : readTextFile(path, 'message file');
}

/** Turns a draft that names a text or a file into one like a builder's. The builder's own changes come on top. */
export async function loadDraft(draft: Draft, variables: Variables): Promise<Draft> {
  if (!draft.source) return draft;
  const content = await read(draft.source);
  if (draft.source.raw) {
    if (draft.edits.length > 0 || draft.body)
      throw new UsageError('A raw message is sent untouched. Use fromText() to change one.');
    return { ...draft, bytes: Buffer.from(content) };
  }
  const written = parseText(content.toString(), variables);
  const replaced = new Set(draft.edits.filter(({ kind }) => kind === 'set').map(({ name }) => canonicalName(name)));
  const kept = written.edits.filter(({ name }) => !replaced.has(canonicalName(name)));
  return { ...written, ...draft, edits: [...kept, ...draft.edits] };
}
