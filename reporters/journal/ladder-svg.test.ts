import { expect, test } from 'vitest';
import { DEVICE, HOSTILE, journalOf, received, sent, sipBytes, step, warning } from '../testing/journals.ts';
import { elementsOf, named } from '../testing/xml.ts';
import { renderLadderSvg } from './ladder-svg.ts';
import { buildLadder } from './ladder.ts';

const draw = (journal, device = DEVICE) => elementsOf(renderLadderSvg(buildLadder(journal, device)));
const textsOf = (elements) => named(elements, 'text').map(({ text }) => text);

test('lanes, times, retransmissions, marks and lost entries are written out', () => {
  const entries = [
    step(1, [0, 1500], 'alice', 'makeCall', { failure: 'alice makeCall ended on Timeout' }),
    sent(0, 'alice', 'INVITE'),
    sent(500, 'alice', 'INVITE', { retransmission: true }),
    warning(600, 'alice', 'slow'),
  ];
  const elements = draw(journalOf(entries, { dropped: 3 }));
  expect(textsOf(elements).join(' | ')).toBe(
    'alice | 127.0.0.1:40001 | lab-proxy | 127.0.0.1:5060 | +0.000 | INVITE | +0.500 | INVITE (resent) | ' +
      '+0.600 | WARNING alice: slow | +1.500 | FAILED alice makeCall ended on Timeout | ' +
      '… the journal was full: 3 more entries are lost …',
  );
  expect(elements.filter(({ attributes }) => 'stroke-dasharray' in attributes)).toHaveLength(1);
});

test("an arrow's head is on the receiver's lane", () => {
  const elements = draw(journalOf([sent(0, 'alice', 'INVITE'), received(1, 'alice', '100 Trying (INVITE)')]));
  const laneOf = (title) => elements.find(({ text }) => text === title).attributes.x;
  const heads = named(elements, 'path').filter(({ attributes }) => attributes.d.endsWith('z'));
  expect(heads.map(({ attributes }) => /^M(\d+)/.exec(attributes.d)[1])).toEqual([
    laneOf('lab-proxy'),
    laneOf('alice'),
  ]);
});

test('two calls differ in number and in colour', () => {
  const entries = ['a', 'b'].map((callId) => sent(0, 'alice', 'INVITE', { bytes: sipBytes('INVITE', { callId }) }));
  const [first, second] = draw(journalOf(entries)).filter(({ text }) => text.endsWith('INVITE'));
  expect([first.text, second.text]).toEqual(['#1 INVITE', '#2 INVITE']);
  expect(first.attributes.fill).not.toBe(second.attributes.fill);
});

test("a device's text stays text, and within its room", () => {
  const long = HOSTILE.repeat(500);
  const entries = [step(1, [0, 1], long, 'x', { failure: long }), received(0, long, long), warning(1, long, long)];
  const elements = draw(journalOf(entries), { ...DEVICE, name: long });
  expect(new Set(elements.map(({ name }) => name))).toEqual(new Set(['svg', 'rect', 'path', 'text', 'g', 'circle']));
  expect(textsOf(elements).join()).toContain('</text><script>alert("&")</script>]]>\\x1b[2J\\x00\\u202e');
  expect(Math.max(...textsOf(elements).map(({ length }) => length)) * 7.3).toBeLessThan(
    Number(elements[0].attributes.width),
  );
});

test('a long reason phrase is cut, not the method after it', () => {
  const entries = [received(0, 'alice', '407 Proxy Authentication Required (INVITE)'), received(1, 'bob', 'INVITE')];
  expect(textsOf(draw(journalOf(entries)))).toContain('407 Proxy Authenticatio… (INVITE)');
});
