import { formatNumber } from '#load';
import { escapeMarkup } from '../text.ts';

const WIDTH = 760;
const HEIGHT = 230;
const LEFT = 68;
const RIGHT = WIDTH - 28;
const TOP = 52;
const BOTTOM = HEIGHT - 30;
/** Of the 12 px monospace font, rounded up. */
const CHARACTER = 7.3;
const INK = '#1f2937';
const FAINT = '#5b6472';
const GRID = '#e2e5ea';

export interface Series {
  readonly name: string;
  readonly colour: string;
  readonly dashed?: boolean;
  /** Seconds since the start, and the value there. Without a value the line has a gap. */
  readonly points: readonly (readonly [number, number | undefined])[];
}

export interface Chart {
  readonly title: string;
  readonly seconds: number;
  readonly series: readonly Series[];
}

/** From 0 in round steps, until `highest` is reached. */
function ticksUpTo(highest: number, most: number): number[] {
  const decade = 10 ** Math.floor(Math.log10(highest / most));
  const step = decade * ([1, 2, 5].find((factor) => highest / (decade * factor) <= most) ?? 10);
  return Array.from({ length: Math.ceil(highest / step) + 1 }, (_, index) => Number((index * step).toPrecision(6)));
}

function drawTimeAxis(seconds: number, xOf: (seconds: number) => number): string {
  const [unit, name] = seconds > 5 * 3600 ? [3600, 'h'] : seconds > 300 ? [60, 'min'] : [1, 's'];
  return ticksUpTo(seconds / unit, 8)
    .filter((tick) => tick * unit <= seconds)
    .map((tick) => {
      const x = xOf(tick * unit);
      const label = `<text x="${x}" y="${BOTTOM + 18}" fill="${FAINT}" text-anchor="middle">${tick} ${name}</text>`;
      return `<path d="M${x} ${TOP}V${BOTTOM + 4}" stroke="${GRID}"/>${label}`;
    })
    .join('');
}

function strokeOf({ colour, dashed }: Series): string {
  const dashes = dashed ? ' stroke-dasharray="4 5"' : '';
  return `fill="none" stroke="${colour}" stroke-width="2" stroke-linejoin="round" stroke-linecap="round"${dashes}`;
}

function drawLegend(series: readonly Series[]): string {
  let x = LEFT;
  const keys = series.map((each) => {
    const key = `<path d="M${x} 36h18" ${strokeOf(each)}/><text x="${x + 24}" y="40" fill="${INK}">${escapeMarkup(each.name)}</text>`;
    x += 44 + Math.round(each.name.length * CHARACTER);
    return key;
  });
  return keys.join('');
}

/** Lines over time. As the ladder does, it brings its own paper. */
export function renderChartSvg({ title, seconds, series }: Chart): string {
  const highest = Math.max(...series.flatMap(({ points }) => points.map(([, value]) => value ?? 0)), 0);
  const ticks = ticksUpTo(highest || 1, 5);
  const xOf = (time: number): number => Math.round(10 * (LEFT + (time / seconds) * (RIGHT - LEFT))) / 10;
  const yOf = (value: number): number =>
    Math.round(10 * (BOTTOM - (value / (ticks.at(-1) ?? 1)) * (BOTTOM - TOP))) / 10;
  const grid = ticks.map(
    (tick) =>
      `<path d="M${LEFT} ${yOf(tick)}H${RIGHT}" stroke="${GRID}"/>` +
      `<text x="${LEFT - 8}" y="${yOf(tick) + 4}" fill="${FAINT}" text-anchor="end">${formatNumber(tick, 4)}</text>`,
  );
  const lines = series.map((each) => {
    // A line begins with a short stroke, so that a lone value is seen.
    const path = each.points.map(([time, value], index) => {
      if (value === undefined) return '';
      const at = `${xOf(time)} ${yOf(value)}`;
      return each.points[index - 1]?.[1] === undefined ? `M${at}m-2 0h2` : `L${at}`;
    });
    return `<path d="${path.join('')}" ${strokeOf(each)}/>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}"` +
      ` font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="12">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" rx="6" fill="#ffffff"/>`,
    `<text x="${LEFT}" y="20" fill="${INK}" font-weight="bold">${escapeMarkup(title)}</text>`,
    drawLegend(series),
    drawTimeAxis(seconds, xOf),
    ...grid,
    ...lines,
    '</svg>',
  ].join('\n');
}
