const MAX_DEPTH = 200;

/** A string, a bare word or a bracket. The closing quote is optional, so that no input is scanned twice. */
const TOKEN = /"[^"]*"?|[\w.+-]+|[[\]{}]/g;

/** Changes tokens and keeps all between them. The text need not be valid. */
export function replaceJsonTokens(text: string, change: (token: string, end: number) => string): string {
  let result = '';
  let done = 0;
  // Escapes are blanked first: a pattern that reads them runs out of stack on a long string.
  for (const { index, 0: found } of text.replace(/\\[^]/g, '__').matchAll(TOKEN)) {
    const end = index + found.length;
    const token = text.slice(index, end);
    const changed = change(token, end);
    if (changed === token) continue;
    result += text.slice(done, index) + changed;
    done = end;
  }
  return result + text.slice(done);
}

/** Throws an error that quotes nothing of the text, which may hold a password. */
export function parseJson(text: string): unknown {
  if (text.trim() === '') throw new SyntaxError('it is empty');
  checkDepth(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(String(error))?.[1];
    // oxlint-disable-next-line preserve-caught-error -- the cause quotes the text
    throw new SyntaxError(`its syntax is wrong${position ? ` at character ${Number(position) + 1}` : ''}`);
  }
}

/** As `parseJson`, but a whole number that a double cannot hold, such as a 64-bit id, becomes text. */
export function parseJsonExactly(text: string): unknown {
  const value = parseJson(text);
  if (!/\d{16}/.test(text)) return value;
  const isInexact = (token: string): boolean => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return JSON.parse(replaceJsonTokens(text, (token) => (isInexact(token) ? `"${token}"` : token)));
}

function checkDepth(text: string): void {
  let depth = 0;
  replaceJsonTokens(text, (token) => {
    if (token === '{' || token === '[') depth += 1;
    else if (token === '}' || token === ']') depth -= 1;
    if (depth > MAX_DEPTH) throw new SyntaxError(`it is nested more than ${MAX_DEPTH} deep`);
    return token;
  });
}
