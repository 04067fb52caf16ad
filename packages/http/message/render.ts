import { isUtf8 } from 'node:buffer';
import type { Masker } from './mask.ts';
import { valuesOf, type Field, type Parts } from './message.ts';

/** The journal keeps only the size of a larger body. */
const MAX_JOURNAL_BODY = 1024 * 1024;

function maskedBody({ body, fields }: Parts, masker: Masker): Buffer {
  const saysUtf16 = /charset="?utf-16(?!be)/i.test(valuesOf(fields, 'Content-Type').join());
  const isUtf16 = saysUtf16 || body.toString('hex', 0, 2) === 'fffe';
  const encoding = isUtf16 ? 'utf16le' : isUtf8(body) ? 'utf8' : 'latin1';
  const text = body.toString(encoding);
  const masked = masker.text(text);
  return masked === text ? body : Buffer.from(masked, encoding);
}

/** The headers, changed so that they frame the body that is shown. RFC 9112 §6.3 */
function framing(parts: Parts, length: number): readonly Field[] {
  const { fields, status, method, decompressed } = parts;
  if (status !== undefined && (method === 'HEAD' || status === 204 || status === 304)) return fields;
  const named = (name: string): boolean => valuesOf(fields, name).length > 0;
  const kept = fields.flatMap(([name, value]): Field[] => {
    const lowerCase = name.toLowerCase();
    if (lowerCase === 'transfer-encoding' || (lowerCase === 'content-encoding' && decompressed)) return [];
    return [[name, lowerCase === 'content-length' ? String(length) : value]];
  });
  const framed = named('Content-Length') || (status === undefined && !named('Transfer-Encoding'));
  return framed ? kept : [...kept, ['Content-Length', String(length)]];
}

/** A message as HTTP/1.1 for the journal: masked, and with its body neither chunked nor compressed. */
export function render(parts: Parts, masker: Masker): Buffer {
  const { method, target, status, reason = '' } = parts;
  const omitted = parts.body.length > MAX_JOURNAL_BODY;
  const body = omitted ? Buffer.alloc(0) : maskedBody(parts, masker);
  const lines = [
    status === undefined ? `${method} ${masker.text(target)} HTTP/1.1` : `HTTP/1.1 ${status} ${masker.text(reason)}`,
    ...framing(parts, body.length).map(([name, value]) => `${name}: ${masker.header(name, value)}`),
    ...(omitted ? [`Offhook-Omitted-Body: ${parts.body.length} bytes`] : []),
  ];
  return Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`), body]);
}
