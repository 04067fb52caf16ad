import { createRequire } from 'node:module';
import type { Document, Node } from '@xmldom/xmldom';
import { messageOf, printable, UsageError } from '#core';

const MAX_XML_NODES = 20_000;
const MAX_XML_DEPTH = 200;

/** What we use of `xpath`, whose own types would bring the browser's DOM into the whole project. */
interface XPathLibrary {
  parse(path: string): { evaluate(options: object): XPathResult };
}

interface XPathResult {
  stringValue(): string;
  /** Only a node set has it. */
  toUnsortedArray?(): Node[];
}

export interface XmlDocument {
  readonly root: Document;
  /** The place of each node in document order. */
  readonly order: ReadonlyMap<Node, number>;
  /** By prefix, wherever it is first declared. */
  readonly namespaces: ReadonlyMap<string, string>;
}

export interface XmlSelection {
  readonly values: string[];
  /** The path is a formula, such as `count(//call)`, which always has a value. */
  readonly computed: boolean;
}

const require = createRequire(import.meta.url);

/** Throws a `SyntaxError` that quotes nothing of the text, which may hold a password. */
export function parseXml(text: string): XmlDocument {
  if (text.trim() === '') throw new SyntaxError('it is empty');
  if (text.includes('<!ENTITY')) throw new SyntaxError('it declares entities, which are never expanded');
  if (text.split('<', 2 * MAX_XML_NODES + 2).length > 2 * MAX_XML_NODES + 1) throw tooManyNodes();
  const { DOMParser } = require('@xmldom/xmldom') as typeof import('@xmldom/xmldom');
  const onError = (_level: string, message: string): void => {
    // The parser would mend the rest, and a mended document is not what the device sent.
    if (!message.includes('Unicode replacement character')) throw new Error(message);
  };
  let root: Document;
  try {
    root = new DOMParser({ onError }).parseFromString(text.trim(), 'text/xml');
  } catch (error) {
    const line = (error as { locator?: { lineNumber?: number } }).locator?.lineNumber;
    // oxlint-disable-next-line preserve-caught-error -- the cause quotes the text
    throw new SyntaxError(`it is not well formed${line ? ` near line ${line}` : ''}`);
  }
  return survey(root);
}

function tooManyNodes(): SyntaxError {
  return new SyntaxError(`it has more than ${MAX_XML_NODES} nodes`);
}

function survey(root: Document): XmlDocument {
  const order = new Map<Node, number>();
  const namespaces = new Map([['xml', 'http://www.w3.org/XML/1998/namespace']]);
  // XPath sorts by this method, and the parser's own walks the tree each time: seconds for a few thousand siblings.
  function compareDocumentPosition(this: Node, other: Node): number {
    if (other === this) return 0;
    return (order.get(other) ?? 0) < (order.get(this) ?? 0)
      ? this.DOCUMENT_POSITION_PRECEDING
      : this.DOCUMENT_POSITION_FOLLOWING;
  }
  const visit = (node: Node, depth: number): void => {
    if (depth > MAX_XML_DEPTH) throw new SyntaxError(`it is nested more than ${MAX_XML_DEPTH} deep`);
    if (order.set(node, order.size).size > MAX_XML_NODES) throw tooManyNodes();
    node.compareDocumentPosition = compareDocumentPosition;
    const { prefix, namespaceURI, attributes = [] } = node as Node & { attributes?: Iterable<Node> };
    if (prefix && namespaceURI && !namespaces.has(prefix)) namespaces.set(prefix, namespaceURI);
    for (const child of [...attributes, ...(node.childNodes ?? [])]) visit(child, depth + 1);
  };
  visit(root, 0);
  return { root, order, namespaces };
}

/** Reads an XPath 1.0 expression. A name without a prefix matches in any default namespace. */
export function parseXmlPath(path: string): (document: XmlDocument) => XmlSelection {
  const { parse } = require('xpath') as XPathLibrary;
  const guarded = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw new UsageError(`"${printable(path)}" is no XPath 1.0 expression: ${printable(messageOf(error))}.`);
    }
  };
  const expression = guarded(() => parse(path));
  return ({ root, order, namespaces }) => {
    const resolve = (prefix: string): string => namespaces.get(prefix) ?? `undeclared:${prefix}`;
    const options = { node: root, namespaces: resolve, allowAnyNamespaceForNoPrefix: true };
    const result = guarded(() => expression.evaluate(options));
    const nodes = result.toUnsortedArray?.().toSorted((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
    if (!nodes) return { values: [result.stringValue()], computed: true };
    const textOf = (node: Node): string => (node === root ? root.documentElement : node)?.textContent?.trim() ?? '';
    return { values: nodes.map(textOf), computed: false };
  };
}
