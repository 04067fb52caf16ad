import fc from 'fast-check';

export function samplesOf(arbitrary, numRuns = 300) {
  return fc.sample(arbitrary, { numRuns, seed: 3261 });
}

/** The names of the forms that none of the texts has. */
export function unreached(texts, forms) {
  return Object.keys(forms).filter((name) => !texts.some((text) => forms[name].test(text)));
}

/** What a value that has some trait shrinks to. */
export function smallest(arbitrary, hasTrait) {
  const lacksTrait = fc.property(arbitrary, (value) => !hasTrait(value));
  return fc.check(lacksTrait, { numRuns: 5000, seed: 3261 }).counterexample[0];
}
