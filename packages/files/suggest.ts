/** The known name that `word` most likely stands for. For a word that is wrong in any case. */
export function suggest(word: string, known: readonly string[]): string | undefined {
  const folded = fold(word);
  return (
    closest(folded, known, (name) => Math.ceil(name.length / 3)) ??
    known.find((name) => folded.length >= 3 && (fold(name).startsWith(folded) || folded.startsWith(fold(name))))
  );
}

/** The known name that `word` is a slip away from. For a word that may be meant: `parking` is not `forking`. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  return closest(fold(word), known, (name) => Math.floor(name.length / 4));
}

function fold(word: string): string {
  return word.toLowerCase().replace(/[\s_.-]/g, '');
}

function closest(word: string, known: readonly string[], allowance: (name: string) => number): string | undefined {
  let best: { name: string; edits: number } | undefined;
  for (const name of known) {
    const folded = fold(name);
    if (Math.abs(folded.length - word.length) > allowance(folded)) continue;
    const edits = editDistance(word, folded);
    if (edits <= allowance(folded) && edits < (best?.edits ?? Infinity)) best = { name, edits };
  }
  return best?.name;
}

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  const table: number[][] = [];
  const at = (row: number, column: number): number => table[row]?.[column] ?? Infinity;
  for (let row = 0; row <= from.length; row += 1) {
    const cells = [row];
    table.push(cells);
    for (let column = 1; column <= to.length; column += 1) {
      const replaced = at(row - 1, column - 1) + (from[row - 1] === to[column - 1] ? 0 : 1);
      const isSwap = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      const swapped = isSwap ? at(row - 2, column - 2) + 1 : Infinity;
      cells.push(Math.min(replaced, swapped, at(row - 1, column) + 1, at(row, column - 1) + 1));
    }
  }
  return at(from.length, to.length);
}
