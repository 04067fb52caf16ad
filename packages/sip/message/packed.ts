/** One message that is kept pins this much. */
const SLAB_BYTES = 16_384;

const slabs = new WeakSet<ArrayBufferLike>();
let slab = Buffer.alloc(0);
let used = 0;

/** The same bytes, close beside others that are kept: not in an allocation of their own, or among garbage. */
export function packed(bytes: Buffer): Buffer {
  if (bytes.length > SLAB_BYTES / 4 || slabs.has(bytes.buffer)) return bytes;
  if (used + bytes.length > slab.length) {
    slab = Buffer.allocUnsafeSlow(SLAB_BYTES).fill(0);
    slabs.add(slab.buffer);
    used = 0;
  }
  slab.set(bytes, used);
  return slab.subarray(used, (used += bytes.length));
}
