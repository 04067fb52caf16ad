import type { Problem } from '#core';
import { SipMessage } from '#sip';
import type { Decoded } from '../decoder.ts';
import { describe } from './describe.ts';

const LENGTH_RULE = 'RFC 3261 §18.3';
/** How much longer than the body a saved file's Content-Length may be before the body counts as cut short. */
const LENGTH_TOLERANCE = 1.1;

/**
 * Judges a message from a file. One with CRLF is judged byte for byte. One whose lines all end in LF was saved as
 * text, which changes byte counts and drops a last empty line; what that explains is a warning.
 */
export function describeSaved(message: SipMessage): Decoded {
  const text = message.bytes.toString('latin1');
  if (text.includes('\r\n') || !text.includes('\n')) return describe(message);

  const emptyLine = text.indexOf('\n\n', text.search(/[^\n]/));
  if (emptyLine < 0) {
    const restored = parse(text.endsWith('\n') ? `${text}\n` : `${text}\n\n`);
    const lost = warning('The file has no empty line after the headers; it is read as if it had', 'RFC 3261 §7');
    return describe(restored, [...restored.problems, lost]);
  }

  const head = text.slice(0, emptyLine + 2);
  const body = text.slice(head.length);
  const wireBody = body.replaceAll('\n', '\r\n');
  const stated = Number(message.header('content-length'));
  if (!(stated > body.length) || stated > wireBody.length * LENGTH_TOLERANCE) return describe(message);
  if (stated === wireBody.length) return describe(parse(head + wireBody));
  const sizes = `${body.length} bytes as saved and ${wireBody.length} with CRLF`;
  const doubt = warning(`Content-Length is ${stated}, but the body has ${sizes}; was the file edited?`, LENGTH_RULE);
  return describe(
    message,
    message.problems.map((problem) => (problem.rule === LENGTH_RULE ? doubt : problem)),
  );
}

function parse(text: string): SipMessage {
  return SipMessage.parse(Buffer.from(text, 'latin1'));
}

function warning(message: string, rule: string): Problem {
  return { severity: 'warning', message, rule };
}
