import { expect, test } from 'vitest';
import { applyEdit } from './edit.ts';
import { fieldsOf } from './fields.ts';
import { chosen, linesOf, write } from './lines.ts';

const lines = chosen(
  linesOf(
    'INVITE sip:bob@10.0.0.14 SIP/2.0',
    ['From: "Al" <sip:al@10.0.0.14:5070>;tag=a9', 'CSeq: 7 INVITE', 'Authorization: Digest realm="r", nc=01'],
    ['m=audio 4000 RTP/AVP 0 8', 'a=ptime:20'],
  ),
);
const fields = lines.flatMap(fieldsOf);
const edited = (name, edit) =>
  applyEdit(
    lines,
    fields.find((field) => field.name === name),
    edit,
  );
const valuesIn = (line) =>
  Object.fromEntries(
    fieldsOf(line).map(({ name, kind, start, end }) => [name, `${kind} ${line.text.slice(start, end)}`]),
  );

test('a line is cut into named fields, each of its kind', () => {
  expect(valuesIn(lines[1])).toEqual({
    From: 'line From: "Al" <sip:al@10.0.0.14:5070>;tag=a9',
    'From.value': 'value "Al" <sip:al@10.0.0.14:5070>;tag=a9',
    'From.display': 'text Al',
    'From.scheme': 'text sip',
    'From.user': 'user al',
    'From.host': 'host 10.0.0.14',
    'From.port': 'port 5070',
    'From.tag': 'text a9',
  });
  expect(valuesIn(lines.at(-1))).toEqual({ 'sdp.ptime': 'line a=ptime:20', 'sdp.ptime.value': 'number 20' });
  const [, via] = linesOf('', ['Via: SIP/2.0/UDP [::1]:5070;branch=1;rport']);
  expect(valuesIn(via)).toMatchObject({ 'Via.host': 'host [::1]', 'Via.port': 'port 5070', 'Via.branch': 'text 1' });
});

test.for([
  ['From.tag', { op: 'remove' }, '>;tag=a9', '>'],
  ['From.tag', { op: 'bare' }, ';tag=a9', ';tag'],
  ['From.tag', { op: 'repeat', times: 2 }, ';tag=a9', ';tag=a9;tag=a9'],
  ['From.tag', { op: 'alter' }, 'a9', 'a0'],
  ['From.tag', { op: 'shorten' }, 'a9', 'a'],
  ['From.user', { op: 'remove' }, 'al@', ''],
  ['From.user', { op: 'append', text: '%s', times: 2 }, 'al@', 'al%s%s@'],
  ['From.display', { op: 'remove' }, '"Al"', ''],
  ['From.display', { op: 'after', text: '' }, '"Al"', '"Al'],
  ['From.port', { op: 'remove' }, ':5070', ''],
  ['start.host', { op: 'set', text: 'A', times: 3 }, 'bob@10.0.0.14', 'bob@AAA.invalid'],
  ['CSeq', { op: 'remove' }, 'CSeq: 7 INVITE\r\n', ''],
  ['CSeq', { op: 'after', text: '\n' }, '7 INVITE\r\n', '7 INVITE\n'],
  ['CSeq.method', { op: 'before', times: 2 }, '7 INVITE', '7  INVITE'],
  ['Authorization.realm', { op: 'set', text: '' }, '"r"', '""'],
  ['Authorization.nc', { op: 'remove' }, ', nc=01', ''],
  ['Content-Length.value', { op: 'add', times: -1 }, 'Length: 38', 'Length: 37'],
])('%s by %o changes that alone', ([name, edit, before, after]) => {
  expect(write(lines)).toContain(before);
  expect(edited(name, edit)).toBe(write(lines).replace(before, after));
});

test('Content-Length follows a change to the body, and not a cut', () => {
  expect(edited('sdp.ptime.value', { op: 'append', text: '9', times: 70 })).toMatch(
    /Content-Length: 108\r\n\r\nm=audio 4000 RTP\/AVP 0 8\r\na=ptime:209{70}\r\n$/,
  );
  expect(edited('sdp.m', { op: 'remove' })).toMatch(/Content-Length: 12\r\n\r\na=ptime:20\r\n$/);
  expect(edited('sdp.m.media', { op: 'cut', times: 50 })).toMatch(/Content-Length: 38\r\n\r\nm=au$/);
});

test('an extra row is sent only when it, or one of its group, is changed', () => {
  const all = linesOf('S', ['A: 1', ['B: 2', 'b'], ['C: 3', 'c'], ['D: 4', 'c']]);
  const names = (...rest) => chosen(all, ...rest).map(({ name }) => name);
  expect(names()).toEqual(['start', 'A', 'Content-Length']);
  expect(names('D', ['A'])).toEqual(['start', 'C', 'D', 'Content-Length']);
});
