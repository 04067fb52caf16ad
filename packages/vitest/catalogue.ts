import type { SpecInfo } from '#reporters';

/** While this has a list, `spec()` adds itself to it and declares no test. That is how specs are listed without Vitest. */
export const catalogue: { collected: SpecInfo[] | undefined } = { collected: undefined };
