import { Dissector } from './dissector.ts';
import type { CaptureEvent, LinkFrame } from './events.ts';
import { DamagedFile, MAX_RECORD_BYTES, type FileFormat } from './format.ts';
import { pcapFormat } from './pcap.ts';
import { pcapngFormat } from './pcapng.ts';

const MAGIC_BYTES = 4;

function formatOf(start: Buffer): FileFormat | undefined {
  return start.length < MAGIC_BYTES ? undefined : (pcapFormat(start) ?? pcapngFormat(start));
}

/** Whether a file that starts with these bytes, four or more, is a pcap or a pcapng. */
export function isCapture(start: Uint8Array): boolean {
  return formatOf(Buffer.from(start.subarray(0, MAGIC_BYTES))) !== undefined;
}

/**
 * Reads a pcap or pcapng file of any size in bounded memory, from chunks such as `createReadStream` gives.
 * A damaged or truncated file gives all that came before the damage, and then a problem.
 */
export async function* readCapture(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): AsyncGenerator<CaptureEvent, void> {
  const file = new FrameReader();
  const dissector = new Dissector();
  let damage: string | undefined;
  try {
    for await (const chunk of chunks) {
      for (const frame of file.push(chunk)) for (const event of dissector.add(frame)) yield event;
    }
    file.end();
  } catch (error) {
    if (!(error instanceof DamagedFile)) throw error;
    damage = `The capture cannot be read ${file.frames ? `past frame ${file.frames}` : 'at all'}: ${error.message}`;
  }
  yield* dissector.end();
  if (damage) yield { kind: 'problem', problem: { severity: 'error', message: damage, rule: file.rule } };
}

class FrameReader {
  frames = 0;

  #format: FileFormat | undefined;
  #held: Uint8Array[] = [];
  #heldBytes = 0;
  /** Nothing new can be read with fewer bytes than this, so chunks are joined only then. */
  #needed = MAGIC_BYTES;

  get rule(): string {
    return `${this.#format?.name ?? 'pcap'} file format`;
  }

  *push(chunk: Uint8Array): Generator<LinkFrame, void> {
    this.#held.push(chunk);
    this.#heldBytes += chunk.length;
    if (this.#heldBytes < this.#needed) return;
    let bytes = Buffer.concat(this.#held);
    const format = (this.#format ??= formatOf(bytes));
    if (!format) throw new DamagedFile('it is neither pcap nor pcapng');
    let size = format.sizeOf(bytes);
    for (; size !== undefined && size <= Math.min(bytes.length, MAX_RECORD_BYTES); size = format.sizeOf(bytes)) {
      const frame = format.read(bytes.subarray(0, size));
      if (frame) yield { frame: ++this.frames, ...frame };
      bytes = bytes.subarray(size);
    }
    if (size !== undefined && size > MAX_RECORD_BYTES) {
      throw new DamagedFile(`a record claims ${size} bytes, and the limit is ${MAX_RECORD_BYTES}`);
    }
    this.#held = [bytes];
    this.#heldBytes = bytes.length;
    this.#needed = size ?? bytes.length + 1;
  }

  end(): void {
    if (!this.#format) throw new DamagedFile('it is neither pcap nor pcapng');
    if (this.#heldBytes > 0) throw new DamagedFile('the file is cut short in the middle of a record');
  }
}
