import { UsageError } from '../errors.ts';
import { printable } from '../text.ts';

/** A mistake in an expression. The parser or the evaluator supplies the offset if the thrower cannot know it. */
export class Fault extends Error {
  offset: number | undefined;

  constructor(message: string, offset?: number) {
    super(message);
    this.offset = offset;
  }

  toUsageError(source: string): UsageError {
    const position = this.offset === undefined ? '' : ` at character ${this.offset + 1}`;
    return new UsageError(`Expression \`${printable(source, 120)}\`${position}: ${this.message}`);
  }
}
