/** Gives the path of the first part of `value` that is wrong, or undefined. Keys that it does not know are allowed. */
export type Shape = (value: unknown, path: string) => string | undefined;

export function fits(test: (value: unknown) => boolean): Shape {
  return (value, path) => (test(value) ? undefined : path);
}

export function numberIn(low: number, high: number): Shape {
  return fits((value) => typeof value === 'number' && value >= low && value <= high);
}

export function wholeIn(low: number, high: number): Shape {
  return fits((value) => Number.isInteger(value) && (value as number) >= low && (value as number) <= high);
}

export function oneOf(...choices: readonly unknown[]): Shape {
  return fits((value) => choices.includes(value));
}

export function optional(shape: Shape): Shape {
  return (value, path) => (value === undefined ? undefined : shape(value, path));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function firstWrong(parts: readonly (readonly [string | number, unknown, Shape])[], path: string): string | undefined {
  for (const [key, value, shape] of parts) {
    const wrong = shape(value, `${path}${path && '.'}${key}`);
    if (wrong !== undefined) return wrong;
  }
  return undefined;
}

export function object(shapes: Readonly<Record<string, Shape>>): Shape {
  return (value, path) =>
    isObject(value)
      ? firstWrong(
          Object.entries(shapes).map(([key, shape]) => [key, value[key], shape]),
          path,
        )
      : path;
}

export function tableOf(shape: Shape): Shape {
  return (value, path) =>
    isObject(value)
      ? firstWrong(
          Object.entries(value).map(([key, item]) => [key, item, shape]),
          path,
        )
      : path;
}

export function listOf(shape: Shape, least = 0, most = Infinity): Shape {
  return (value, path) =>
    Array.isArray(value) && value.length >= least && value.length <= most
      ? firstWrong(
          value.map((item, index) => [index, item, shape]),
          path,
        )
      : path;
}

/** For a value whose parts must also agree with one another. */
export function where<Value>(shape: Shape, agree: (value: Value) => boolean): Shape {
  return (value, path) => shape(value, path) ?? (agree(value as Value) ? undefined : path);
}
