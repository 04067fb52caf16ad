import { printable } from '#core';
import { escapeMarkup, formatOffset, plural } from '../text.ts';
import type { Ladder, Mark, Rung } from './ladder.ts';
import type { Lane } from './lanes.ts';

const TIME_COLUMN = 64;
const MARGIN = 84;
const MIN_SPAN = 520;
const MIN_LANE_GAP = 210;
const HEADER = 56;
const ROW = 24;
const LINE = 15;
/** Of the 12 px monospace font, rounded up. */
const CHARACTER = 7.3;
const MAX_MARK_LINES = 3;

const INK = '#1f2937';
const FAINT = '#5b6472';
const CALL_COLOURS = ['#1d4ed8', '#047857', '#7e22ce', '#0e7490', '#9d174d', '#4d7c0f'];
const MARK_STYLES = {
  failure: { ink: '#b91c1c', paper: '#fee2e2', word: 'FAILED' },
  warning: { ink: '#92400e', paper: '#fef3c7', word: 'WARNING' },
};

interface Layout {
  readonly ladder: Ladder;
  readonly width: number;
  x(lane: Lane): number;
}

interface Drawing {
  readonly svg: string;
  readonly height: number;
}

/** The picture brings its own paper: an image cannot know which theme the report around it has. */
export function renderLadderSvg(ladder: Ladder): string {
  const layout = layOut(ladder);
  const rows: string[] = [];
  let height = HEADER;
  for (const drawing of drawRows(layout)) {
    rows.push(`<g transform="translate(0 ${height})">${drawing.svg}</g>`);
    height += drawing.height;
  }
  height += 12;
  const { width } = layout;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"` +
      ` font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="12">`,
    `<rect width="${width}" height="${height}" rx="6" fill="#ffffff"/>`,
    ...ladder.lanes.map((lane) => drawLane(lane, layout.x(lane), height)),
    ...rows,
    '</svg>',
  ].join('\n');
}

function layOut(ladder: Ladder): Layout {
  const gaps = Math.max(1, ladder.lanes.length - 1);
  const gap = Math.max(MIN_LANE_GAP, Math.round(MIN_SPAN / gaps));
  return {
    ladder,
    width: TIME_COLUMN + 2 * MARGIN + gap * gaps,
    x: (lane) => TIME_COLUMN + MARGIN + gap * ladder.lanes.indexOf(lane),
  };
}

function drawRows(layout: Layout): Drawing[] {
  const { rows, origin, dropped } = layout.ladder;
  const drawings = rows.map((row) => {
    if (row.kind === 'gap') return drawNotice(`${plural(row.count, 'row')} left out; the capture has all`, layout);
    const { svg, height } = row.kind === 'rung' ? drawRung(row, layout) : drawMark(row, layout);
    return { svg: text(formatOffset(row.time, origin), TIME_COLUMN, 20, FAINT, 'end', 'font-size="11"') + svg, height };
  });
  if (dropped > 0) drawings.push(drawNotice(`the journal was full: ${dropped} more entries are lost`, layout));
  return drawings;
}

function drawLane({ title, subtitle, kind }: Lane, x: number, height: number): string {
  const [paper, ink, faint] = kind === 'device' ? [INK, '#ffffff', '#d1d5db'] : ['#e5e7eb', INK, FAINT];
  return (
    `<path d="M${x} 46V${height - 8}" stroke="#c4c9d1"/>` +
    `<rect x="${x - 78}" y="8" width="156" height="38" rx="5" fill="${paper}"/>` +
    text(fit(title, 20), x, subtitle === '' ? 31 : 24, ink, 'middle', 'font-weight="bold"') +
    text(fit(subtitle, 25), x, 39, faint, 'middle', 'font-size="10"')
  );
}

function drawRung(rung: Rung, { ladder, x }: Layout): Drawing {
  const call = ladder.calls > 1 ? rung.call : undefined;
  const colour = call === undefined ? INK : (CALL_COLOURS[(call - 1) % CALL_COLOURS.length] ?? INK);
  // Both ends are in one lane only if that is the lane of all the others.
  const [from, to] = [x(rung.from) - (rung.from === rung.to ? MIN_LANE_GAP / 2 : 0), x(rung.to)];
  const back = to > from ? -8 : 8;
  const prefix = call === undefined ? '' : `#${call} `;
  const suffix = rung.retransmission ? ' (resent)' : '';
  const room = Math.floor((Math.abs(to - from) - 12) / CHARACTER) - prefix.length - suffix.length;
  const dashes = rung.retransmission ? ' stroke-dasharray="4 3"' : '';
  const svg =
    `<path d="M${from} 19H${to + back}" stroke="${colour}" stroke-width="1.3"${dashes}/>` +
    `<path d="M${to} 19l${back} -4v8z" fill="${colour}"/>` +
    text(prefix + fitLabel(rung.label, room) + suffix, (from + to) / 2, 14, colour, 'middle');
  return { svg, height: ROW };
}

function drawMark({ kind, lane, text: message }: Mark, { width, x }: Layout): Drawing {
  const { ink, paper, word } = MARK_STYLES[kind];
  const left = TIME_COLUMN + 8;
  const lines = wrap(`${word} ${message}`, Math.floor((width - left - 24) / CHARACTER));
  const box = lines.length * LINE + 8;
  const svg =
    `<rect x="${left}" y="6" width="${width - left - 8}" height="${box}" rx="4" fill="${paper}" stroke="${ink}"/>` +
    (lane ? `<circle cx="${x(lane)}" cy="5" r="4" fill="${ink}"/>` : '') +
    lines.map((line, index) => text(line, left + 8, 21 + index * LINE, ink, 'start')).join('');
  return { svg, height: box + 10 };
}

function drawNotice(message: string, { width }: Layout): Drawing {
  const band = `<rect y="6" width="${width}" height="22" fill="#f3f4f6"/>`;
  return { svg: band + text(`… ${message} …`, width / 2, 21, FAINT, 'middle'), height: ROW + 8 };
}

function text(content: string, x: number, y: number, fill: string, anchor: string, extra = ''): string {
  if (content === '') return '';
  return `<text x="${x}" y="${y}" fill="${fill}" text-anchor="${anchor}"${extra && ` ${extra}`}>${escapeMarkup(content)}</text>`;
}

function fit(content: string, characters: number): string {
  const shown = printable(content);
  return shown.length <= characters ? shown : `${shown.slice(0, Math.max(1, characters - 1))}…`;
}

/** A long reason phrase gives way before the method after it: `407 Proxy Auth… (INVITE)`. */
function fitLabel(label: string, characters: number): string {
  const method = / \([A-Z]{1,10}\)$/.exec(label)?.[0] ?? '';
  if (characters - method.length < 4) return fit(label, characters);
  return fit(label.slice(0, label.length - method.length), characters - method.length) + method;
}

function wrap(content: string, characters: number): string[] {
  const lines: string[] = [];
  let rest = printable(content, MAX_MARK_LINES * characters);
  while (rest.length > characters && lines.length < MAX_MARK_LINES - 1) {
    const space = rest.lastIndexOf(' ', characters);
    const end = space > characters / 2 ? space : characters;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  return [...lines, fit(rest, characters)];
}
