import { printable, type Problem } from '#core';

/** Of each severity, so that warnings cannot crowd out an error. */
export const MAX_PROBLEMS = 16;

/** Collects the problems of one description. */
export class Findings {
  readonly problems: Problem[] = [];

  error(message: string, rule: string): void {
    this.#add('error', message, rule);
  }

  warning(message: string, rule: string): void {
    this.#add('warning', message, rule);
  }

  #add(severity: Problem['severity'], message: string, rule: string): void {
    const alike = this.problems.filter((problem) => problem.severity === severity);
    if (alike.length < MAX_PROBLEMS) this.problems.push({ severity, message, rule });
  }
}

/** A device's text, quoted for a message. */
export function shown(text: string): string {
  return `"${printable(text, 80)}"`;
}
