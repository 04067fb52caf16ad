import type { EventHost } from '../event-host.ts';
import { snapshotView, type EventPackage, type View } from './event-package.ts';
import { composePresence, PIDF_TYPE, registrationTuple } from './pidf.ts';
import type { Publications } from './publications.ts';

/** RFC 3856. A user who has published nothing is open while registered. Any account may watch any other. */
export function presencePackage(host: EventHost, publications: Publications): EventPackage {
  const document = (user: string, entity: string): string => {
    const published = publications.segments(user);
    return composePresence(
      entity,
      published.length > 0 ? published : [registrationTuple(host.bindings(user).length > 0)],
    );
  };
  return {
    contentType: PIDF_TYPE,
    // RFC 3856 §6.10
    pause: 5000,
    view: ({ user, entity }): View => snapshotView(() => document(user, entity)),
  };
}
