/** npm passes on the Ctrl-C that the terminal has sent us already, so a second signal this soon is the same one. */
const ECHO_WINDOW = 250;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Calls `first` at Ctrl-C or SIGTERM, and `again` at any later one. Returns what undoes that. */
export function onInterrupt(first: () => void, again: () => void): () => void {
  let firstAt: number | undefined;
  const listener = (): void => {
    if (firstAt === undefined) {
      firstAt = performance.now();
      first();
    } else if (performance.now() - firstAt >= ECHO_WINDOW) again();
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return () => SIGNALS.forEach((signal) => process.off(signal, listener));
}
