import { randomUUID } from 'node:crypto';
import { expect, publish, type MessageBuilder, type SipEndpoint, type SipMessage } from 'offhook';
import { askFor } from './subscribing.ts';
import { Watch } from './watch.ts';
import { xmlBody } from './xml.ts';

export const PIDF = 'application/pidf+xml';
const NAMESPACE = 'urn:ietf:params:xml:ns:pidf';

/** The roles in which a device may be a presence server. */
export const PRESENCE_SERVERS = ['b2bua', 'proxy'] as const;

/** A state that the device has accepted. */
export interface Published {
  /** It tells this state from any other that the account has, or had. */
  readonly note: string;
  readonly tag: string;
  readonly asked: number;
  readonly response: SipMessage;
}

export function newNote(): string {
  return `note-${randomUUID().slice(0, 8)}`;
}

/** A PUBLISH of presence with no body. With a tag, it is about that publication. */
export function publication(tag?: string): MessageBuilder {
  const builder = publish().header('Event', 'presence');
  return tag === undefined ? builder : builder.header('SIP-If-Match', tag);
}

export function presenceDocument({ uri }: SipEndpoint, note: string): string {
  const tuple = `<tuple id="offhook"><status><basic>open</basic></status><note>${note}</note></tuple>`;
  const entity = uri.replaceAll('&', '&amp;');
  return `<?xml version="1.0" encoding="UTF-8"?>\n<presence xmlns="${NAMESPACE}" entity="${entity}">${tuple}</presence>\n`;
}

/** Publishes a new note, in place of the publication `tag` if that is given. Teardown removes it. */
export async function publishNote(
  party: SipEndpoint,
  { tag, seconds = 600 }: { readonly tag?: string; readonly seconds?: number } = {},
): Promise<Published> {
  const note = newNote();
  const { asked, response } = await askFor(party, publication(tag).body(PIDF, presenceDocument(party, note)), seconds);
  expect(response, 'the response to PUBLISH').toHaveStatus('2xx');
  expect(response, 'the response to PUBLISH').toHaveHeader('SIP-ETag');
  return { note, tag: response.header('SIP-ETag') ?? '', asked, response };
}

/** A server may move a note from its tuple to a person of RFC 4479, which has a namespace of its own. */
function notesIn(notification: SipMessage): string[] {
  return xmlBody(notification, PIDF, NAMESPACE, 'presence')
    .find('note', '*')
    .map(({ text }) => text);
}

/** Subscribes to the notes in a user's presence. */
export async function watchNotes(watcher: SipEndpoint, user: SipEndpoint): Promise<Watch<string[]>> {
  const { notification } = await watcher.subscribe(user, 'presence', { accept: PIDF });
  return new Watch(watcher, notification as SipMessage, notesIn);
}

/** Waits until the watcher is shown the note, and gives all that it is shown then. */
export function untilShown(watch: Watch<string[]>, { note }: Published): Promise<string[]> {
  return watch.until(`the presence has ${note}`, (notes) => notes.includes(note));
}

/** Whether a new watcher is shown the note. A server with no state may send no document at all. */
export async function isStillShown(watcher: SipEndpoint, user: SipEndpoint, { note }: Published): Promise<boolean> {
  const watch = await watchNotes(watcher, user);
  await watch.reaches(() => true, '2s');
  if (!watch.state?.includes(note)) return false;
  return !(await watch.reaches((notes) => !notes.includes(note), '6s'));
}
