import { printableLines } from '#core';

const ERASE_LINE = '\r\x1b[K';
/** Where the line cannot be rewritten, as in a CI log, so many updates make one line. */
const UPDATES_A_LINE = 5;

export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** A live line, with lasting ones above it. */
export class Progress {
  readonly #screen: Screen;
  #updates = 0;
  #isShown = false;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  update(line: string): void {
    const { isTTY, columns } = this.#screen;
    if (isTTY) {
      // A line that wraps cannot be erased.
      this.#screen.write(ERASE_LINE + line.slice(0, (columns || Infinity) - 1));
      this.#isShown = true;
    } else if (this.#updates++ % UPDATES_A_LINE === 0) this.say(line);
  }

  say(text: string): void {
    this.clear();
    this.#screen.write(`${printableLines(text)}\n`);
  }

  clear(): void {
    if (this.#isShown) this.#screen.write(ERASE_LINE);
    this.#isShown = false;
  }
}
