import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { messageOf, printable, UsageError } from '#core';
import { decodeText, lineAgainstDefault, type DecodeOptions } from './decode-text.ts';

export interface ReadTextOptions extends DecodeOptions {
  /** The most bytes that the file may have. */
  readonly limit?: number | undefined;
}

export const MEBIBYTE = 1024 * 1024;
const DEFAULT_LIMIT = 16 * MEBIBYTE;

/** A whole file. `what` names it in errors, without an article: `profile`, `CA file`. */
export async function readBytes(path: string, what: string, limit = DEFAULT_LIMIT): Promise<Buffer> {
  try {
    const status = await stat(path);
    if (status.isDirectory()) throw new UsageError('It is a folder. Name a file.');
    // A pipe or a device may never end.
    if (!status.isFile()) throw new UsageError('It is not a regular file.');
    if (status.size > limit) throw new UsageError(`It has ${status.size} bytes; the limit is ${limit}.`);
    return await readFile(path);
  } catch (error) {
    throw unreadable(path, what, reasonFor(error, path));
  }
}

/** A whole file as text; see `decodeText`. */
export async function readTextFile(path: string, what: string, options: ReadTextOptions = {}): Promise<string> {
  return decodeFile(await readBytes(path, what, options.limit), path, what, options);
}

/** As `readTextFile`, for formats that are never empty or binary. Every line end becomes LF. */
export async function readLines(path: string, what: string, options: ReadTextOptions): Promise<string> {
  const bytes = await readBytes(path, what, options.limit);
  if (['504b0304', 'd0cf11e0'].includes(bytes.toString('hex', 0, 4))) {
    throw unreadable(path, what, 'It is a workbook or an archive. Save it as text (a sheet as "CSV UTF-8").');
  }
  const line = options.encoding === undefined ? lineAgainstDefault(bytes) : undefined;
  if (line !== undefined) {
    const fix = 'Save it as UTF-8, or for a CSV file set encoding to its code page.';
    throw unreadable(path, what, `It is not UTF-8, and line ${line} does not look like windows-1252. ${fix}`);
  }
  const text = decodeFile(bytes, path, what, options);
  if (text.trim() === '') throw unreadable(path, what, 'It is empty.');
  if (text.includes('\0')) throw unreadable(path, what, 'It is not a text file.');
  // Some DOS tools end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r{1,2}\n|\r/g, '\n');
}

export function unreadable(path: string, what: string, reason: string): UsageError {
  return new UsageError(`Cannot read the ${what} ${printable(path)}. ${reason}`);
}

function decodeFile(bytes: Buffer, path: string, what: string, options: DecodeOptions): string {
  try {
    return decodeText(bytes, options);
  } catch (error) {
    throw unreadable(path, what, messageOf(error));
  }
}

function reasonFor(error: unknown, path: string): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'EACCES' || code === 'EPERM') return 'Permission is denied.';
  if (code !== 'ENOENT' && code !== 'ENOTDIR') return printable(messageOf(error));
  return resolve(path) === path ? 'There is no such file.' : `There is no such file: ${printable(resolve(path))}.`;
}
