import { statisticsOf } from './distribution.ts';
import { addCalls, type Figures } from './figures.ts';
import { formatNumber, formatRate, formatTime } from './format.ts';
import { healthOf } from './health.ts';

function formatElapsed(milliseconds: number): string {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const pad = (value: number): string => String(value).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${pad(minutes)}` : minutes}:${pad(seconds % 60)}`;
}

/** Over the last step that every worker has reported in full: the newest two may still be coming in. */
function recentRate({ timeline: { step, points }, began }: Figures): number | undefined {
  const point = points.at(-3);
  return point && began && point.second * 1000 >= began[0] ? point.began / step : undefined;
}

/** The live status, from all the figures so far. `elapsed` is in milliseconds. */
export function progressLine(figures: Figures, elapsed: number): string {
  const { attempted, succeeded, failed, cutShort } = addCalls(figures.calls);
  const rate = recentRate(figures) ?? (1000 * attempted) / Math.max(1000, elapsed);
  const { setup, rrd } = figures.samples;
  const timed = setup ?? rrd;
  return [
    formatElapsed(elapsed),
    healthOf(figures).overloaded && 'GENERATOR OVERLOADED',
    `${formatRate(rate)} cps`,
    `${formatNumber(attempted - succeeded - failed - cutShort)} active`,
    `${formatNumber(succeeded)} succeeded`,
    `${formatNumber(failed)} failed`,
    timed && `${setup ? 'setup' : 'rrd'} p99 ${formatTime(statisticsOf(timed).p99)}`,
  ]
    .filter(Boolean)
    .join('  ');
}
