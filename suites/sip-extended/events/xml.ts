import { DOMParser, onErrorStopParsing, type Element } from '@xmldom/xmldom';
import { expect, type SipMessage } from 'offhook';

const MAX_XML_BYTES = 262_144;

/** An element, known by its namespace and local name, however the device spells its prefix. */
export interface XmlElement {
  readonly namespace: string | undefined;
  readonly name: string | undefined;
  /** All the text in it, trimmed. */
  readonly text: string;
  attribute(name: string): string | undefined;
  /** The elements of that name in it, at any depth. They are of its own namespace unless another, or `*`, is given. */
  find(name: string, namespace?: string): XmlElement[];
}

function wrap(element: Element): XmlElement {
  return {
    namespace: element.namespaceURI ?? undefined,
    name: element.localName ?? undefined,
    text: element.textContent?.trim() ?? '',
    attribute: (name): string | undefined => element.getAttribute(name) ?? undefined,
    find: (name, namespace): XmlElement[] =>
      [...element.getElementsByTagNameNS(namespace ?? element.namespaceURI, name)].map(wrap),
  };
}

function parse(text: string): XmlElement | undefined {
  try {
    const root = new DOMParser({ onError: onErrorStopParsing }).parseFromString(
      text.trim(),
      'text/xml',
    ).documentElement;
    return root ? wrap(root) : undefined;
  } catch {
    return undefined;
  }
}

/** The root of a message's XML body. It fails the test unless the body is of this type, and has this root. */
export function xmlBody(message: SipMessage, type: string, namespace: string, name: string): XmlElement {
  const what = `the body of the ${message.summary}`;
  expect(message.contentType, `the type of ${what}`).toBe(type);
  expect(message.body.length, `the length of ${what}`).toBeLessThanOrEqual(MAX_XML_BYTES);
  const root = parse(message.text);
  expect(root !== undefined, `whether ${what} is well-formed XML`).toBe(true);
  expect(`${root?.name} in ${root?.namespace}`, `the root of ${what}`).toBe(`${name} in ${namespace}`);
  return root as XmlElement;
}
