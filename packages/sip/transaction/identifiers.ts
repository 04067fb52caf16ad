import { randomBytes } from 'node:crypto';

export const MAGIC_COOKIE = 'z9hG4bK';

const POOL_BYTES = 4096;
let pool = '';
let used = 0;

/** Random hexadecimal digits. Drawn in bulk, since a call needs several. */
export function randomToken(length = 16): string {
  if (used + length > pool.length) {
    pool = randomBytes(POOL_BYTES).toString('hex');
    used = 0;
  }
  return pool.slice(used, (used += length));
}

export function newBranch(): string {
  return MAGIC_COOKIE + randomToken();
}
