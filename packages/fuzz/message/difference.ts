import { CRLF, shown } from './lines.ts';

const LONGEST_LINE = 400;
const MOST_LINES = 12;

/** `AAAA…` as `{A ×300}`. */
function abridged(line: string): string {
  const short = shown(line).replace(
    /(.{1,60}?)\1{11,}/gs,
    (run, unit: string) => `{${unit} ×${run.length / unit.length}}`,
  );
  return short.length > LONGEST_LINE ? `${short.slice(0, LONGEST_LINE)}… (${line.length} bytes)` : short;
}

function marked(mark: string, lines: readonly string[]): string[] {
  const rows: string[] = [];
  for (let at = 0, next = 0; at < lines.length; at = next) {
    while (lines[next] === lines[at]) next += 1;
    rows.push(`${mark} ${abridged(lines[at] ?? '')}${next - at > 1 ? `  (${next - at} times)` : ''}`);
  }
  if (rows.length <= MOST_LINES) return rows;
  return [...rows.slice(0, MOST_LINES), `${mark} … and ${rows.length - MOST_LINES} more lines`];
}

/** The lines of `valid` that are gone, and those of `changed` that stand in their place. */
export function differenceOf(valid: string, changed: string): string[] {
  if (changed.length < valid.length && valid.startsWith(changed)) {
    const last = changed.split(CRLF).at(-1) ?? '';
    return [`+ ${abridged(last)}  (the message ends here, ${valid.length - changed.length} bytes early)`];
  }
  const [before, after] = [valid.split(CRLF), changed.split(CRLF)];
  const beyond = (lines: readonly string[], others: readonly string[]): string[] => {
    const left = [...others];
    return lines.filter((line) => !left.includes(line) || !left.splice(left.indexOf(line), 1));
  };
  const lines = [...marked('-', beyond(before, after)), ...marked('+', beyond(after, before))];
  return lines.length === 0 && changed !== valid ? ['(the same lines, in another order)'] : lines;
}
