import type { LinkFrame } from './events.ts';
import { DamagedFile, uint16, uint32, type FileFormat } from './format.ts';

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const OPTION_RESOLUTION = 9;
const OPTION_TIME_OFFSET = 14;
/** A block's type and its length, which is given twice. */
const BLOCK_OVERHEAD = 12;
const PACKET_FIELDS = 20;
const MAX_INTERFACES = 65_536;

interface CaptureInterface {
  readonly linkType: number;
  readonly snapLength: number;
  ticksPerSecond: bigint;
  offsetSeconds: bigint;
}

/** pcapng, if these first bytes of a file announce it. */
export function pcapngFormat(start: Buffer): FileFormat | undefined {
  return start.readUInt32BE(0) === SECTION_HEADER ? new Pcapng() : undefined;
}

class Pcapng implements FileFormat {
  readonly name = 'pcapng';
  #littleEndian = true;
  #interfaces: CaptureInterface[] = [];

  sizeOf(bytes: Buffer): number | undefined {
    if (bytes.length < BLOCK_OVERHEAD) return undefined;
    // Each section has its own byte order.
    if (bytes.readUInt32BE(0) === SECTION_HEADER) {
      this.#littleEndian = bytes.readUInt32LE(8) === BYTE_ORDER_MAGIC;
      if (this.#uint32(bytes, 8) !== BYTE_ORDER_MAGIC) throw new DamagedFile('a section has no byte-order mark');
    }
    const size = this.#uint32(bytes, 4);
    if (size < BLOCK_OVERHEAD || size % 4 !== 0) throw new DamagedFile(`a block has the impossible length ${size}`);
    return size;
  }

  read(block: Buffer): Omit<LinkFrame, 'frame'> | undefined {
    if (this.#uint32(block, block.length - 4) !== block.length) throw new DamagedFile("a block's two lengths differ");
    const type = this.#uint32(block, 0);
    const body = block.subarray(8, -4);
    if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET) return this.#readPacket(type, body);
    if (type === SIMPLE_PACKET) return this.#readSimplePacket(body);
    if (type === SECTION_HEADER) this.#interfaces = [];
    if (type === INTERFACE_DESCRIPTION) this.#addInterface(body);
    return undefined;
  }

  #addInterface(body: Buffer): void {
    if (body.length < 8) throw new DamagedFile('an interface block is too short');
    if (this.#interfaces.length === MAX_INTERFACES) throw new DamagedFile(`it has over ${MAX_INTERFACES} interfaces`);
    const linkType = uint16(body, 0, this.#littleEndian);
    const added = { linkType, snapLength: this.#uint32(body, 4), ticksPerSecond: 1_000_000n, offsetSeconds: 0n };
    for (let at = 8; at + 4 <= body.length;) {
      const length = uint16(body, at + 2, this.#littleEndian);
      this.#applyOption(added, uint16(body, at, this.#littleEndian), body.subarray(at + 4, at + 4 + length));
      at += 4 + Math.ceil(length / 4) * 4;
    }
    this.#interfaces.push(added);
  }

  #applyOption(target: CaptureInterface, code: number, value: Buffer): void {
    if (code === OPTION_RESOLUTION && value.length === 1) {
      const resolution = value.readUInt8(0);
      target.ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    } else if (code === OPTION_TIME_OFFSET && value.length === 8) {
      target.offsetSeconds = this.#littleEndian ? value.readBigInt64LE() : value.readBigInt64BE();
    }
  }

  #readPacket(type: number, body: Buffer): Omit<LinkFrame, 'frame'> {
    const end = body.length < PACKET_FIELDS ? Infinity : PACKET_FIELDS + this.#uint32(body, 12);
    if (end > body.length) throw new DamagedFile('a packet is longer than its block');
    const index = type === ENHANCED_PACKET ? this.#uint32(body, 0) : uint16(body, 0, this.#littleEndian);
    const { linkType, ticksPerSecond, offsetSeconds } = this.#interface(index);
    const ticks = (BigInt(this.#uint32(body, 4)) << 32n) | BigInt(this.#uint32(body, 8));
    const fraction = (Number(ticks % ticksPerSecond) * 1000) / Number(ticksPerSecond);
    const time = Number(ticks / ticksPerSecond + offsetSeconds) * 1000 + fraction;
    return { time, linkType, bytes: body.subarray(PACKET_FIELDS, end) };
  }

  /** Such a block has no time. */
  #readSimplePacket(body: Buffer): Omit<LinkFrame, 'frame'> {
    if (body.length < 4) throw new DamagedFile('a packet is longer than its block');
    const { linkType, snapLength } = this.#interface(0);
    return { time: 0, linkType, bytes: body.subarray(4, 4 + Math.min(this.#uint32(body, 0), snapLength || Infinity)) };
  }

  #interface(index: number): CaptureInterface {
    const found = this.#interfaces[index];
    if (!found) throw new DamagedFile(`a packet names interface ${index}, which is not described`);
    return found;
  }

  #uint32(bytes: Buffer, at: number): number {
    return uint32(bytes, at, this.#littleEndian);
  }
}
