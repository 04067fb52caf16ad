import { hideCredentials, printableLines, systemClock, type Attempt, type Clock, type Measure } from '#core';
import type { CallFailure, Recording } from '../recording.ts';
import { Sampler, toThousandths } from './distribution.ts';
import { addCalls, MAX_DETAILED_FAILURES, OUTPUT_SEPARATOR } from './figures.ts';
import type { CallCounts, FailedCall, Figures, Sampled } from './figures.ts';
import { addUp, MAX_NAMES, MAX_TEXTS, OTHER, safeName, Tally, type Counts } from './tally.ts';
import { addToGauge, emptyPoint, MAX_POINTS, timelineOf, type Point, type Timeline } from './timeline.ts';

/** Each call has media ports of its own, and counts their drops itself. */
const DROPPED_MEDIA = 'rtp.droppedByUs';
const MAX_DETAIL_TEXT = 20_000;
const MAX_DETAIL_MESSAGES = 40;
const MAX_MESSAGE_BYTES = 16_384;

function detailOf(time: number, scenario: number, failure: CallFailure): FailedCall {
  const { text, messages } = failure.detail();
  return {
    time,
    scenario,
    cause: safeName(failure.cause),
    text: printableLines(hideCredentials(text.slice(0, MAX_DETAIL_TEXT))),
    messages: messages.slice(-MAX_DETAIL_MESSAGES).map((message) => ({
      time: message.time,
      party: message.party,
      direction: message.direction,
      protocol: message.protocol,
      transport: message.transport,
      local: { host: message.local.host, port: message.local.port },
      remote: { host: message.remote.host, port: message.remote.port },
      label: safeName(message.label),
      retransmission: message.retransmission,
      text: hideCredentials(Buffer.from(message.bytes.subarray(0, MAX_MESSAGE_BYTES)).toString('latin1')),
    })),
  };
}

/** Gathers one worker's figures. A sample or a count costs no allocation. */
export class Recorder implements Recording {
  readonly counters = new Tally(MAX_NAMES);
  readonly #worker: number;
  readonly #clock: Clock;
  readonly #samplers = new Map<Sampled, Sampler>();
  readonly #outputs = new Map<string, Tally>();
  readonly #causes = new Tally(MAX_TEXTS);
  readonly #warnings = new Tally(MAX_TEXTS);
  readonly #faults = new Tally(MAX_TEXTS);
  readonly #statuses: Record<Attempt, Map<number, number>> = {
    invite: new Map(),
    session: new Map(),
    register: new Map(),
  };
  #calls: CallCounts[] = [];
  #failures: FailedCall[] = [];
  #detailed = 0;
  #firstBegan = Infinity;
  #lastBegan = 0;
  #sharedAccounts = 0;
  #running = 0;
  #peak = 0;
  #point: Point | undefined;
  #timeline: Timeline = { step: 1, points: [] };

  /** `worker` is the index of its `Part`, which no other worker of any shard has. */
  constructor(worker = 0, clock: Clock = systemClock) {
    this.#worker = worker;
    this.#clock = clock;
  }

  began(scenario: number, lateness: number): void {
    const now = this.#clock.now();
    const point = this.#pointAt(now);
    point.began += 1;
    addToGauge(point.lateness, this.#sample('lateness', lateness));
    this.#callsOf(scenario).attempted += 1;
    if (now < this.#firstBegan) this.#firstBegan = now;
    this.#lastBegan = now;
    if (++this.#running > this.#peak) this.#peak = this.#running;
  }

  succeeded(scenario: number): void {
    this.#end().succeeded += 1;
    this.#callsOf(scenario).succeeded += 1;
  }

  failed(scenario: number, failure: CallFailure): void {
    this.#end().failed += 1;
    this.#callsOf(scenario).failed += 1;
    this.#causes.increment(failure.cause);
    if (this.#detailed++ < MAX_DETAILED_FAILURES) this.#failures.push(detailOf(this.#clock.now(), scenario, failure));
  }

  cutShort(scenario: number): void {
    this.#end();
    this.#callsOf(scenario).cutShort += 1;
  }

  skipped(calls: number): void {
    this.#pointAt().skipped += calls;
  }

  lagged(milliseconds: number): void {
    addToGauge(this.#pointAt().lag, this.#sample('lag', milliseconds));
  }

  dropped(datagrams: number): void {
    this.#pointAt().dropped += datagrams;
  }

  sharedAccount(): void {
    this.#sharedAccounts += 1;
  }

  fault(text: string): void {
    this.#faults.increment(text.split('\n', 1)[0] ?? '');
  }

  warn(text: string): void {
    this.#warnings.increment(text);
  }

  countOutput(step: string, output: string): void {
    let outputs = this.#outputs.get(step);
    if (!outputs && this.#outputs.size >= MAX_NAMES && step !== OTHER) return this.countOutput(OTHER, output);
    if (!outputs) this.#outputs.set(step, (outputs = new Tally(MAX_TEXTS)));
    outputs.increment(output);
  }

  measure(name: Measure, value: number): void {
    if (Number.isNaN(value)) return;
    const thousandths = this.#sample(name, value);
    if (name === 'setup' || name === 'rrd' || name === 'mos') addToGauge(this.#pointAt()[name], thousandths);
  }

  conclude(attempt: Attempt, status: number): void {
    const statuses = this.#statuses[attempt];
    statuses.set(status, (statuses.get(status) ?? 0) + 1);
  }

  /** What has been gathered since the last time. Each event is filed under its own second, whenever this is called. */
  take(): Figures {
    const counters = this.counters.take();
    const droppedMedia = counters[DROPPED_MEDIA] ?? 0;
    if (droppedMedia > 0) this.dropped(droppedMedia);
    this.#closePoint();
    const { points, step } = this.#timeline;
    const samples = [...this.#samplers].map(([name, sampler]) => [name, sampler.take()] as const);
    const outputs = [...this.#outputs].flatMap(([name, tally]) =>
      Object.entries(tally.take()).map(
        ([output, count]) => [safeName(name) + OUTPUT_SEPARATOR + output, count] as const,
      ),
    );
    const figures: Figures = {
      calls: this.#calls,
      ...(this.#firstBegan < Infinity && { began: [this.#firstBegan, this.#lastBegan] }),
      skipped: points.reduce((sum, { skipped }) => sum + skipped, 0),
      dropped: points.reduce((sum, { dropped }) => sum + dropped, 0),
      sharedAccounts: this.#sharedAccounts,
      samples: Object.fromEntries(samples.filter(([, distribution]) => distribution)),
      statuses: {
        invite: this.#takeStatuses('invite'),
        session: this.#takeStatuses('session'),
        register: this.#takeStatuses('register'),
      },
      outputs: addUp(outputs, MAX_NAMES),
      counters,
      causes: this.#causes.drain(),
      warnings: this.#warnings.drain(),
      faults: this.#faults.drain(),
      failures: this.#failures,
      timeline: timelineOf(points, step),
    };
    this.#calls = [];
    this.#failures = [];
    this.#timeline = { step: 1, points: [] };
    this.#firstBegan = Infinity;
    this.#sharedAccounts = 0;
    return figures;
  }

  #takeStatuses(attempt: Attempt): Counts {
    const counts = Object.fromEntries(this.#statuses[attempt]);
    this.#statuses[attempt].clear();
    return counts;
  }

  #sample(name: Sampled, value: number): number {
    const thousandths = toThousandths(value);
    let sampler = this.#samplers.get(name);
    if (!sampler) this.#samplers.set(name, (sampler = new Sampler()));
    sampler.add(thousandths);
    return thousandths;
  }

  #callsOf(scenario: number): CallCounts {
    while (this.#calls.length <= scenario) this.#calls.push(addCalls([]));
    return this.#calls[scenario]!;
  }

  /** The call still counts among those at once in this second. */
  #end(): Point {
    const point = this.#pointAt();
    this.#running -= 1;
    return point;
  }

  #pointAt(now = this.#clock.now()): Point {
    const second = Math.floor(now / 1000);
    if (this.#point?.second === second) return this.#point;
    this.#closePoint();
    this.#peak = this.#running;
    return (this.#point = emptyPoint(second));
  }

  #closePoint(): void {
    if (!this.#point) return;
    this.#point.peaks[this.#worker] = this.#peak;
    const { step } = this.#timeline;
    const points = [...this.#timeline.points, this.#point];
    this.#timeline = points.length > 2 * MAX_POINTS ? timelineOf(points, step) : { step, points };
    this.#point = undefined;
  }
}
