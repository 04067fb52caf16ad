/** What Vitest prints for one failed test: from its FAIL line to the rule below it. */
export function failureOf(output, name) {
  const blocks = output.split(/^⎯+.*$/m).filter((block) => /^ FAIL /m.test(block));
  const own = blocks.filter((block) =>
    block.split('\n').some((line) => line.startsWith(' FAIL ') && line.endsWith(name)),
  );
  return own.map((block) => block.trim()).join('\n\n');
}

/** The line of source that Vitest marks with a caret. */
export function markedLine(failure) {
  return /^\s*\d+\|(.*)\n\s*\|\s*\^/m.exec(failure)?.[1].trim();
}
