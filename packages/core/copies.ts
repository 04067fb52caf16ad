/**
 * To show a difference, Vitest reads getters on a copy of an object, and a copy has no private fields.
 * This makes the getters of a class answer from the object that `original` finds for the copy.
 */
export function answerForCopies<Instance extends object>(
  prototype: Instance,
  original: (object: Instance) => Instance,
): void {
  for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (!get) continue;
    Object.defineProperty(prototype, name, {
      get(this: Instance): unknown {
        return get.call(original(this));
      },
    });
  }
}
