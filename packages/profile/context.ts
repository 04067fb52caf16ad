import { isAbsolute, join } from 'node:path';
import { UsageError } from '#core';
import type { CheckedData, Mistakes, Path } from '#files';

/** What the parts of a profile need while they are resolved. */
export interface Context {
  readonly checked: CheckedData;
  /** For mistakes in the files that the profile names. */
  readonly mistakes: Mistakes;
  readonly baseDirectory: string;
  /** The values that the profile has taken from environment variables that are named like secrets. */
  readonly secrets: ReadonlySet<string>;
}

type Environment = Readonly<Record<string, string | undefined>>;

const SECRET_VARIABLE = /pass|secret|token|key|auth|credential|pwd|(?<![a-z])pin(?![a-z])/i;

/** The same environment, which adds each secret that is read from it to `secrets`. */
export function noticingSecrets(environment: Environment, secrets: Set<string>): Environment {
  return new Proxy(environment, {
    get(_, name: string): string | undefined {
      const value = environment[name];
      if (value?.trim?.() && SECRET_VARIABLE.test(name)) secrets.add(value.trim());
      return value;
    },
  });
}

/** The values of the variables that are named like secrets, but for the shell's own folders. */
export function secretsOf(environment: Environment): string[] {
  const names = Object.keys(environment).filter((name) => SECRET_VARIABLE.test(name) && !/^(?:OLD)?PWD$/.test(name));
  return names.flatMap((name) => environment[name]?.trim() || []);
}

/** A path from the profile. One written on Windows also works elsewhere. */
export function locate(file: string, { baseDirectory }: Context): string {
  return isAbsolute(file) ? file : join(baseDirectory, file.replaceAll('\\', '/'));
}

/** Turns a `UsageError` of `read` into a mistake in the field, so that checking goes on. */
export async function attempt<T>(path: Path, context: Context, read: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    context.checked.report(path, error.message.replaceAll('\n ', ''));
    return undefined;
  }
}

/** Reads an optional field with `attempt`. */
export async function field<Input, T>(
  value: Input | undefined,
  path: Path,
  context: Context,
  read: (value: Input) => T | Promise<T>,
): Promise<T | undefined> {
  return value === undefined ? undefined : attempt(path, context, () => read(value));
}

/** JSON has no undefined, and a profile is the same before and after its trip to a worker. */
export function withoutUndefined<T extends object>(table: T): T {
  return Object.fromEntries(Object.entries(table).filter(([, value]) => value !== undefined)) as T;
}
