/** What is mostly at hand, and now and then has to be waited for. A promise for each would cost a load dearly. */
export type Eventually<Value> = Value | Promise<Value>;

export function whenReady<Value, Next>(
  value: Eventually<Value>,
  next: (value: Value) => Eventually<Next>,
): Eventually<Next> {
  return value instanceof Promise ? value.then(next) : next(value);
}
