import type { LinkFrame } from './events.ts';
import { uint32, type FileFormat } from './format.ts';
import { PCAP_FILE_HEADER, PCAP_MICROSECONDS, PCAP_NANOSECONDS, PCAP_RECORD_HEADER } from './wire.ts';

/** The classic format, if these first bytes of a file announce it. */
export function pcapFormat(start: Buffer): FileFormat | undefined {
  for (const littleEndian of [true, false]) {
    const magic = uint32(start, 0, littleEndian);
    if (magic === PCAP_MICROSECONDS) return new Pcap(littleEndian, 1e3);
    if (magic === PCAP_NANOSECONDS) return new Pcap(littleEndian, 1e6);
  }
  return undefined;
}

class Pcap implements FileFormat {
  readonly name = 'pcap';
  readonly #littleEndian: boolean;
  readonly #ticksPerMillisecond: number;
  /** Known once the file header is read. */
  #linkType: number | undefined;

  constructor(littleEndian: boolean, ticksPerMillisecond: number) {
    this.#littleEndian = littleEndian;
    this.#ticksPerMillisecond = ticksPerMillisecond;
  }

  sizeOf(bytes: Buffer): number | undefined {
    if (this.#linkType === undefined) return PCAP_FILE_HEADER;
    return bytes.length < PCAP_RECORD_HEADER ? undefined : PCAP_RECORD_HEADER + uint32(bytes, 8, this.#littleEndian);
  }

  read(record: Buffer): Omit<LinkFrame, 'frame'> | undefined {
    if (this.#linkType === undefined) {
      // The upper bits describe the frame check sequence.
      this.#linkType = uint32(record, 20, this.#littleEndian) & 0xffff;
      return undefined;
    }
    const seconds = uint32(record, 0, this.#littleEndian);
    const time = seconds * 1000 + uint32(record, 4, this.#littleEndian) / this.#ticksPerMillisecond;
    return { time, linkType: this.#linkType, bytes: record.subarray(PCAP_RECORD_HEADER) };
  }
}
