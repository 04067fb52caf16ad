import { relative } from 'node:path';
import type { TestError } from 'vitest';
import { printable } from '#core';
import type { Failure } from '../run.ts';
import { plainText } from '../text.ts';

/** Reads an error that Vitest has serialised. A test can throw anything, so no field is relied on. */
export function toFailure(thrown: unknown, root: string): Failure {
  if (typeof thrown !== 'object' || thrown === null) {
    return { name: 'Error', message: plainText(String(thrown)), trace: '' };
  }
  const error = thrown as Partial<TestError>;
  return {
    name: printable(nameOf(error), 80),
    message: plainText(messageWithCause(error)),
    trace: plainText(traceOf(error, root)),
    ...(error.diff ? { expected: plainText(String(error.expected)), actual: plainText(String(error.actual)) } : {}),
  };
}

/** Custom and snapshot matchers throw a plain Error, known only by what it carries. */
function nameOf(error: Partial<TestError>): string {
  const name = typeof error.name === 'string' && error.name !== '' ? error.name : 'Error';
  return name === 'Error' && 'expected' in error && 'actual' in error ? 'AssertionError' : name;
}

function messageWithCause({ message, cause }: Partial<TestError>): string {
  const text = message === undefined || message === '' ? 'The error has no message.' : String(message);
  const causeText = typeof cause?.message === 'string' ? cause.message : '';
  return text.includes(causeText) ? text : `${text}\nCaused by: ${causeText}`;
}

/** `stacks` has been through the source maps; `stack` has not, and is all that an unhandled error has. */
function traceOf({ stacks, stack }: Partial<TestError>, root: string): string {
  if (Array.isArray(stacks) && stacks.length > 0) {
    const frames = stacks.map(({ method, file, line, column }) => {
      const position = `${relative(root, file)}:${line}:${column}`;
      return method ? `    at ${method} (${position})` : `    at ${position}`;
    });
    return frames.join('\n');
  }
  const lines = typeof stack === 'string' ? stack.split('\n') : [];
  return lines.filter((line) => line.startsWith('    at ')).join('\n');
}
