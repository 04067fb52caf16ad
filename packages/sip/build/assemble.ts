import { formatValue, printable, UsageError, type Variables } from '#core';
import { canonicalName, SipMessage, splitList, type Field } from '../message/index.ts';
import type { Body } from './body.ts';
import type { Draft, Edit, HeaderValue } from './builder.ts';

/** The text of a value for one line of a message. A line break would let a value forge a header. */
export function lineText(value: HeaderValue, variables: Variables): string {
  const text = typeof value === 'object' ? formatValue(variables.resolve(value)) : String(value);
  if (!/[\r\n]/.test(text)) return text;
  throw new UsageError(`"${printable(text, 80)}" holds a line break. To send one on purpose, use tamper() or raw().`);
}

/** Splits at the semicolons that stand outside quotes and angle brackets. */
function segments(value: string): string[] {
  return value.match(/(?:"(?:[^"\\]|\\.)*"|<[^>]*>|[^;])+/g) ?? [];
}

function withParam(value: string, param: string, text: string | null): string {
  const [head = '', ...params] = segments(value);
  const index = params.findIndex((own) => own.split('=')[0]?.trim().toLowerCase() === param.toLowerCase());
  const written = text === null ? [] : [text === '' ? param : `${param}=${text}`];
  return [head, ...(index < 0 ? [...params, ...written] : params.toSpliced(index, 1, ...written))].join(';');
}

function applyEdits(automatic: readonly Field[], edits: readonly Edit[], variables: Variables): Field[] {
  let fields = [...automatic];
  for (const edit of edits) {
    const name = canonicalName(edit.name);
    const named = (field: Field): boolean => canonicalName(field.name) === name;
    if (edit.kind === 'remove') fields = fields.filter((field) => !named(field));
    else if (edit.kind === 'set') {
      const row = { name: lineText(edit.name, variables), value: lineText(edit.value, variables) };
      const place = fields.findLastIndex(named);
      // A new row goes before Content-Length, where people expect that header: last.
      const end = fields.at(-1) === automatic.at(-1) ? fields.length - 1 : fields.length;
      fields = fields.toSpliced(place < 0 ? end : place + 1, 0, row);
      if (place >= 0) fields = fields.filter((field) => !(named(field) && automatic.includes(field)));
    } else {
      const row = fields.find(named);
      if (!row)
        throw new UsageError(`param('${edit.name}', '${edit.param}') finds no ${edit.name} header in the message.`);
      const [first = '', ...rest] = splitList(row.name, row.value);
      const changed = withParam(first, edit.param, edit.value === null ? null : lineText(edit.value, variables));
      fields[fields.indexOf(row)] = { name: row.name, value: [changed, ...rest].join(', ') };
    }
  }
  return fields;
}

/** Lays the draft's changes over the automatic headers. */
export function assemble(
  startLine: string,
  automatic: Field[],
  body: Body | undefined,
  draft: Draft,
  variables: Variables,
): SipMessage {
  if (body) automatic.push({ name: 'Content-Type', value: lineText(body.type, variables) });
  automatic.push({ name: 'Content-Length', value: String(body?.body.length ?? 0) });
  const fields = draft.edits.length > 0 ? applyEdits(automatic, draft.edits, variables) : automatic;
  const message = SipMessage.create(lineText(draft.startLine ?? startLine, variables), fields, body?.body);
  if (!draft.tamper) return message;
  const changed = draft.tamper(message.bytes.toString('latin1'));
  return SipMessage.parse(typeof changed === 'string' ? Buffer.from(changed, 'latin1') : changed);
}
