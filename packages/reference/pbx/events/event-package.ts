import type { SipMessage } from '#sip';

/** What one subscriber is told of one user. It remembers what it has told. */
export interface View {
  /** Whether the state differs from that in the last document. */
  isStale(): boolean;
  /** The body of the next NOTIFY. */
  nextDocument(): string;
}

export interface EventPackage {
  readonly contentType: string;
  /** The least time between two notifications of a change, in ms. */
  readonly pause: number;
  /** Undefined if `watcher` may not make this subscription. `entity` is the user's address of record. */
  view(watched: Watched): View | undefined;
}

export interface Watched {
  readonly user: string;
  readonly entity: string;
  readonly watcher: string;
  readonly request: SipMessage;
}

/** The view of a package whose documents depend on nothing but the present state. */
export function snapshotView(render: () => string): View {
  let told: string | undefined;
  return { isStale: (): boolean => render() !== told, nextDocument: (): string => (told = render()) };
}
