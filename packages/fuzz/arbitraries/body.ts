import type { Kind } from './given.ts';

export interface GeneratedBody {
  /** The value of Content-Type. */
  readonly type: string;
  readonly body: string;
}

export const BODY: Kind = {
  description: 'a string, or { type, body } with two strings',
  fits(value): boolean {
    const { type, body } = (value ?? {}) as Partial<GeneratedBody>;
    return typeof value === 'string' || (typeof type === 'string' && typeof body === 'string');
  },
};

export function typed(body: GeneratedBody | string): GeneratedBody {
  return typeof body === 'string' ? { type: 'text/plain;charset=UTF-8', body } : body;
}
