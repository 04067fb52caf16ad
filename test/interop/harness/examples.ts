import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const EXAMPLES = fileURLToPath(new URL('../../../examples', import.meta.url));

export function examplePath(peer, file = '') {
  return join(EXAMPLES, peer, file);
}
