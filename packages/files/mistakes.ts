import { printable, UsageError } from '#core';

export interface Mistake {
  readonly file: string;
  readonly line?: number | undefined;
  readonly field?: string | undefined;
  readonly message: string;
}

const MAX_LISTED = 50;

/** Collects what is wrong in a file and in those it names, so that the user sees it all at once. */
export class Mistakes {
  readonly #listed: Mistake[] = [];
  #count = 0;

  add(mistake: Mistake): void {
    this.#count += 1;
    if (this.#listed.length < MAX_LISTED) this.#listed.push(mistake);
  }

  /** `what` has no article: `profile`. */
  throwIfAny(what: string): void {
    if (this.#count === 0) return;
    const files = this.#listed.map(({ file }) => file);
    const lines = this.#listed
      .toSorted((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || (a.line ?? 0) - (b.line ?? 0))
      .map(formatMistake);
    if (this.#count > lines.length) lines.push(`and ${this.#count - lines.length} more`);
    const heading = `${this.#count} ${this.#count === 1 ? 'mistake' : 'mistakes'} in the ${what}:`;
    throw new UsageError([heading, ...lines].join('\n  '));
  }
}

function formatMistake({ file, line, field, message }: Mistake): string {
  const place = line === undefined ? file : `${file}:${line}`;
  return printable([place, field, message].filter(Boolean).join(': '), 2000);
}
