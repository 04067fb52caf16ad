import type { LinkFrame } from './events.ts';

/** The largest record that is read. Capture tools keep at most 256 KiB of a frame. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;

/** The file cannot be read past this point. */
export class DamagedFile extends Error {}

/** A capture file format: a series of records, each of which tells its size early on. */
export interface FileFormat {
  readonly name: string;
  /** The size of the record that `bytes` starts with, or `undefined` if it takes more bytes to tell. */
  sizeOf(bytes: Buffer): number | undefined;
  /** Takes in one whole record, and returns its frame if it holds one. */
  read(record: Buffer): Omit<LinkFrame, 'frame'> | undefined;
}

export function uint16(bytes: Buffer, at: number, littleEndian: boolean): number {
  return littleEndian ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
}

export function uint32(bytes: Buffer, at: number, littleEndian: boolean): number {
  return littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
}
