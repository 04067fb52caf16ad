import type { EventHost } from '../event-host.ts';
import { snapshotView, type EventPackage, type View } from './event-package.ts';

/** RFC 3842. A mailbox is its owner's alone. */
export function messageSummaryPackage(host: EventHost): EventPackage {
  const summary = (user: string, account: string): string => {
    const count = host.messages(user);
    return `Messages-Waiting: ${count > 0 ? 'yes' : 'no'}\r\nMessage-Account: ${account}\r\nVoice-Message: ${count}/0\r\n`;
  };
  return {
    contentType: 'application/simple-message-summary',
    // RFC 3842 §3.11
    pause: 1000,
    view: ({ user, entity, watcher }): View | undefined =>
      watcher === user ? snapshotView(() => summary(user, entity)) : undefined,
  };
}
