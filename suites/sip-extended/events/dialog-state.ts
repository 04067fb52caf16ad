import type { SipEndpoint, SipMessage } from 'offhook';
import { Watch } from './watch.ts';
import { xmlBody, type XmlElement } from './xml.ts';

const TYPE = 'application/dialog-info+xml';

/** One of a user's dialogs, as RFC 4235 §4.1.1 reports it. A device may withhold all but `id` and `state`. */
export interface WatchedDialog {
  readonly id: string | undefined;
  /** `trying`, `proceeding`, `early` or `confirmed`. One that is terminated is not listed. */
  readonly state: string | undefined;
  readonly callId: string | undefined;
  readonly localTag: string | undefined;
  readonly remoteTag: string | undefined;
  readonly direction: string | undefined;
}

export interface DialogWatch {
  /** The state itself, and the NOTIFYs that told it. */
  readonly dialogs: Watch<readonly WatchedDialog[]>;
  /** Waits until the user has a dialog in this state. */
  until(state: 'trying' | 'proceeding' | 'early' | 'confirmed'): Promise<WatchedDialog>;
  /** Waits until the user has none. */
  untilIdle(): Promise<void>;
}

/** The root of the document in a NOTIFY of the dialog package. */
export function dialogInfo(notification: SipMessage): XmlElement {
  return xmlBody(notification, TYPE, 'urn:ietf:params:xml:ns:dialog-info', 'dialog-info');
}

/** A partial document need not repeat what has not changed (RFC 4235 §4.1.6.2). */
function readDialog(dialog: XmlElement, known: readonly WatchedDialog[]): WatchedDialog {
  const id = dialog.attribute('id');
  const old = known.find((other) => other.id === id);
  return {
    id,
    state: dialog.find('state')[0]?.text,
    callId: dialog.attribute('call-id') ?? old?.callId,
    localTag: dialog.attribute('local-tag') ?? old?.localTag,
    remoteTag: dialog.attribute('remote-tag') ?? old?.remoteTag,
    direction: dialog.attribute('direction') ?? old?.direction,
  };
}

/** RFC 4235 §4.3 */
function applyDocument(notification: SipMessage, known: readonly WatchedDialog[] = []): WatchedDialog[] {
  const root = dialogInfo(notification);
  const told = root.find('dialog').map((dialog) => readDialog(dialog, known));
  const kept =
    root.attribute('state') === 'partial' ? known.filter((old) => !told.some(({ id }) => id === old.id)) : [];
  return [...kept, ...told].filter(({ state }) => state !== 'terminated');
}

/** Subscribes to a user's dialogs, as a busy lamp does. */
export async function watchDialogs(watcher: SipEndpoint, user: SipEndpoint): Promise<DialogWatch> {
  const { notification } = await watcher.subscribe(user, 'dialog', { accept: TYPE });
  const dialogs = new Watch<readonly WatchedDialog[]>(watcher, notification as SipMessage, applyDocument);
  return {
    dialogs,
    async until(state): Promise<WatchedDialog> {
      const isWanted = (dialog: WatchedDialog): boolean => dialog.state === state;
      const all = await dialogs.until(`a dialog of ${user.name} is ${state}`, (some) => some.some(isWanted));
      return all.find(isWanted) as WatchedDialog;
    },
    async untilIdle(): Promise<void> {
      await dialogs.until(`${user.name} is idle`, (all) => all.length === 0);
    },
  };
}
