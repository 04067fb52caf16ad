import { DOMParser, onWarningStopParsing, XMLSerializer } from '@xmldom/xmldom';
import { element, XML_DECLARATION } from './xml.ts';

export const PIDF_TYPE = 'application/pidf+xml';
const NAMESPACE = 'urn:ietf:params:xml:ns:pidf';
/** RFC 3863 §4.1.1: the order in a document. */
const KINDS = ['tuple', 'note', 'extension'] as const;

/** One child of a document's `presence` element. */
export interface Segment {
  readonly kind: (typeof KINDS)[number];
  readonly id: string | undefined;
  /** It declares every namespace that it uses. */
  readonly xml: string;
}

/** Undefined if the text is no presence document. */
export function readPresence(text: string): Segment[] | undefined {
  if (text.includes('<!DOCTYPE')) return undefined;
  try {
    const parser = new DOMParser({ onError: onWarningStopParsing });
    const root = parser.parseFromString(text.trim(), 'text/xml').documentElement;
    if (root?.namespaceURI !== NAMESPACE || root.localName !== 'presence') return undefined;
    return [...root.children].map((child) => ({
      kind: KINDS.find((kind) => child.namespaceURI === NAMESPACE && child.localName === kind) ?? 'extension',
      id: child.getAttribute('id') ?? undefined,
      xml: new XMLSerializer().serializeToString(child),
    }));
  } catch {
    return undefined;
  }
}

/** An id may occur once in a document, so the last segment that has it wins. */
export function composePresence(entity: string, segments: readonly Segment[]): string {
  const kept = segments.filter(
    ({ id }, index) => id === undefined || segments.findLastIndex((other) => other.id === id) === index,
  );
  const ordered = KINDS.flatMap((kind) => kept.filter((segment) => segment.kind === kind).map(({ xml }) => xml));
  return XML_DECLARATION + element('presence', { xmlns: NAMESPACE, entity }, ...ordered);
}

export function registrationTuple(registered: boolean): Segment {
  const id = 'registration';
  const status = element('status', {}, element('basic', {}, registered ? 'open' : 'closed'));
  return { kind: 'tuple', id, xml: element('tuple', { id }, status) };
}
