export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w{0,255})(?::-([^{}]*))?\})?/g;

/** Fills in `${NAME}` and `${NAME:-default}`, once. `$${` is a literal `${`. */
export function substitute(text: string, environment: Environment, report: (message: string) => void): string {
  return text.replace(REFERENCE, (match, name: string | undefined, fallback: string | undefined) => {
    if (match === '$${') return '${';
    if (name === undefined) {
      report('${ must start ${NAME} or ${NAME:-default}. For a literal ${, write $${.');
      return '';
    }
    // Not hasOwn: on Windows, process.env finds a name in any letter case.
    const found: unknown = environment[name];
    const value = typeof found === 'string' ? found : undefined;
    if (fallback !== undefined) return value || fallback;
    if (value === undefined) {
      report(`the environment variable ${name} is not set. Set it, or write \${${name}:-default}.`);
    }
    return value ?? '';
  });
}
