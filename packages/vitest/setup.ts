import { beforeEach, inject } from 'vitest';
import { setUpError } from './errors.ts';
import type {} from './provided.ts';

// Without its device no test may run: even a failure in each would let `test.fails` pass.
const provided = inject('offhook');
if (provided && 'error' in provided) throw setUpError(provided.error);

// A hook makes Vitest set up automatic fixtures before the test's clock starts. This one has no time limit, so a
// test can queue for accounts for as long as it takes.
beforeEach(() => {}, 0);
