import { canonicalName, rows, SipMessage, type Field } from '#sip';

/** A copy of a message with some headers replaced, each in the place of its first row. The rest keeps its spelling. */
export function rewritten(
  message: SipMessage,
  replacements: Readonly<Record<string, readonly string[]>>,
  startLine: string = message.startLine,
): SipMessage {
  let fields: readonly Field[] = message.fields;
  const withLength = { ...replacements, 'Content-Length': [String(message.body.length)] };
  for (const [name, values] of Object.entries(withLength)) {
    const named = (field: Field): boolean => canonicalName(field.name) === canonicalName(name);
    const first = fields.findIndex(named);
    const place = first >= 0 ? first : name === 'Content-Length' ? fields.length : 0;
    fields = fields.filter((field) => !named(field)).toSpliced(place, 0, ...rows(name, values));
  }
  return SipMessage.create(startLine, fields, message.body);
}
