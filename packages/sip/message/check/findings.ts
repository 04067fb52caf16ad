import { printable, type Problem } from '#core';
import { MAX_PROBLEMS } from '../limits.ts';
import { MAX_RECENT_LINE } from '../recent-lines.ts';

const NONE: readonly Problem[] = Object.freeze([]);
const QUOTED_LENGTH = 100;
const URI_PASSWORD = /(sips?:[^:@<>[\s]*:)[^@<>]*@/gi;

/** Collects the problems of one message. Each reads "subject fault: offending text". */
export class Findings {
  /** Made at the first problem, since most messages have none. */
  #found: Record<Problem['severity'], { readonly listed: Problem[]; count: number }> | undefined;
  #subject = '';
  #rule = '';
  #text = '';

  /** Says what is checked from here on, by which rule, and what text to quote if it is wrong. */
  about(subject: string, rule: string, text = ''): this {
    this.#subject = subject;
    this.#rule = rule;
    this.#text = text;
    return this;
  }

  /** Of all that were reported, listed or not. */
  get count(): number {
    return this.#found ? this.#found.error.count + this.#found.warning.count : 0;
  }

  error(fault: string, rule?: string): void {
    this.#add('error', fault, rule);
  }

  warning(fault: string, rule?: string): void {
    this.#add('warning', fault, rule);
  }

  list(): readonly Problem[] {
    return this.#found ? [...this.#found.error.listed, ...this.#found.warning.listed] : NONE;
  }

  #add(severity: Problem['severity'], fault: string, rule = this.#rule): void {
    const found = (this.#found ??= { error: { listed: [], count: 0 }, warning: { listed: [], count: 0 } })[severity];
    // Repeats count too, so that a flood of one fault costs no more than a few.
    if (++found.count > MAX_PROBLEMS) return;
    const text = this.#text.slice(0, 10 * QUOTED_LENGTH).replace(URI_PASSWORD, '$1***@');
    const message = `${printable(this.#subject, 40)} ${fault}${text && `: ${printable(text, QUOTED_LENGTH)}`}`;
    if (!found.listed.some((problem) => problem.message === message)) found.listed.push({ severity, message, rule });
  }
}

/** Judges one value, and reports to the findings. */
export type Check = (value: string, findings: Findings) => void;

/** Does not judge again the last value in which it found no fault. */
export function remembering(check: Check): Check {
  let sound: string | undefined;
  return (value, findings) => {
    if (value === sound) return;
    const before = findings.count;
    check(value, findings);
    if (findings.count === before && value.length <= MAX_RECENT_LINE) sound = value;
  };
}

/** A piece of a device's text, fit to stand within a fault. */
export function shown(text: string): string {
  return `"${printable(text, 30)}"`;
}
