import { parseJsonExactly } from '../message/json.ts';
import type { HttpMessage } from '../message/message.ts';
import { parseXml, type XmlDocument } from './xml-path.ts';

/** A body is not in the format that a path needs. */
export class Unreadable extends Error {}

/** Reads each message once, however many paths look into it. */
function reader<Document>(format: string, parse: (text: string) => Document): (message: HttpMessage) => Document {
  const known = new WeakMap<HttpMessage, Document>();
  return (message) => {
    try {
      if (!known.has(message)) known.set(message, parse(message.text));
      return known.get(message) as Document;
    } catch (error) {
      throw error instanceof SyntaxError
        ? new Unreadable(`the body cannot be read as ${format}: ${error.message}`)
        : error;
    }
  };
}

export const jsonOf = reader<unknown>('JSON', parseJsonExactly);
export const xmlOf = reader<XmlDocument>('XML', parseXml);
