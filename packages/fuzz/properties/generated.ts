import { printable, UsageError, type FuzzCoverage } from '#core';
import { canonicalName } from '#sip';
import fc from 'fast-check';
import { encoded, withLength, write, type Line } from '../message/lines.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { subjectNamed, type Baselines } from './baselines.ts';
import { referral } from './dialog-subjects.ts';
import { sampled, Tally, type Property, type Shrinking } from './property.ts';
import { contactOf, playRequest, type Subject } from './subjects.ts';

/** What the fuzzer takes of a generated request. It addresses and authenticates the request itself. */
export interface RequestParts {
  readonly method: string;
  readonly headers?: readonly { readonly name: string; readonly value: string }[] | undefined;
  readonly body?: string | undefined;
}

export interface GeneratedCase extends RequestParts {
  readonly property: 'requests';
}

const OURS =
  /^(?:via|route|record-route|max-forwards|from|to|call-id|cseq|contact|refer-to|content-length|(?:proxy-)?authorization)$/;
const CONTROL = 'OPTIONS';

export function isRequestParts(value: unknown): value is RequestParts {
  const { method, headers = [], body = '' } = (value ?? {}) as RequestParts;
  const areRows =
    Array.isArray(headers) && headers.every((row) => typeof row?.name === 'string' && typeof row.value === 'string');
  return typeof method === 'string' && /^[\w.!%*+`'~-]+$/.test(method) && areRows && typeof body === 'string';
}

/** Gives fast-check's values with their contexts, which its shrinking needs. */
class WithContext<Value> extends fc.Arbitrary<fc.Value<Value>> {
  readonly #inner: fc.Arbitrary<Value>;

  constructor(inner: fc.Arbitrary<Value>) {
    super();
    this.#inner = inner;
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<fc.Value<Value>> {
    return new fc.Value(this.#inner.generate(random, bias), undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is fc.Value<Value> {
    return false;
  }

  shrink(): fc.Stream<fc.Value<fc.Value<Value>>> {
    return fc.Stream.nil();
  }
}

function laidOver(lines: readonly Line[], { headers = [], body = '' }: RequestParts): string {
  const rows = headers.map(({ name, value }): Line => ({ name, text: encoded(`${name}: ${value}`), inBody: false }));
  const bytes = encoded(body);
  const head = withLength(lines, bytes.length);
  return write(head.toSpliced(-1, 0, ...rows)) + bytes;
}

/** No request that a user's arbitrary makes does the device harm. */
export class Generated implements Property<GeneratedCase> {
  readonly #rig: Rig;
  readonly #baselines: Baselines;
  readonly #arbitrary: fc.Arbitrary<unknown> | undefined;
  readonly #values = new WeakMap<GeneratedCase, fc.Value<unknown>>();
  readonly #tally = new Tally('Methods and their answers', ['none', '1xx', '2xx', '3xx', '4xx', '5xx', '6xx']);

  constructor(rig: Rig, baselines: Baselines, arbitrary?: fc.Arbitrary<unknown>) {
    this.#rig = rig;
    this.#baselines = baselines;
    this.#arbitrary = arbitrary;
  }

  async prepare(note: (text: string) => void): Promise<void> {
    await this.#baselines.usable([subjectNamed(CONTROL) as Subject], note);
  }

  planned(): Iterable<GeneratedCase> {
    return [];
  }

  *random(seed: number, count: number): Iterable<GeneratedCase> {
    if (this.#arbitrary)
      for (const value of sampled(new WithContext(this.#arbitrary), seed, count)) yield this.#caseOf(value);
  }

  nameOf({ method }: GeneratedCase): string {
    return `generated ${method}`;
  }

  kinOf({ method }: GeneratedCase): string {
    return method;
  }

  controlOf(): string {
    return CONTROL;
  }

  async run(each: GeneratedCase, trial: Trial): Promise<void> {
    const rig = this.#rig;
    const change = { manner: 'odd', write: (lines: readonly Line[]) => ({ text: laidOver(lines, each) }) } as const;
    // A generated Refer-To might be a number for the device to call.
    const request = each.method === 'REFER' ? referral(rig) : { method: each.method, headers: [contactOf(rig)] };
    trial.status = (await playRequest({ rig, trial, change, onlyRings: false }, request)).status;
  }

  *shrink(start: GeneratedCase): Shrinking<GeneratedCase> {
    for (let value = this.#values.get(start); value;) {
      const smaller: Iterable<fc.Value<unknown>> = this.#arbitrary?.shrink(value.value, value.context) ?? [];
      value = undefined;
      for (const candidate of smaller) {
        if (!(yield this.#caseOf(candidate))) continue;
        value = candidate;
        break;
      }
    }
  }

  cover({ method }: GeneratedCase, { status }: Trial): void {
    const isClass = status !== undefined && status >= 100 && status < 700;
    this.#tally.add(method, isClass ? `${Math.floor(status / 100)}xx` : 'none', 1);
  }

  coverage(): FuzzCoverage[] {
    return [this.#tally.table()];
  }

  #caseOf(value: fc.Value<unknown>): GeneratedCase {
    const parts = value.value;
    if (!isRequestParts(parts))
      throw new UsageError(
        `fuzz.requests() takes an arbitrary of { method, headers, body }, such as sipRequest(). It made ${printable(fc.stringify(parts), 200)}.`,
      );
    const headers = (parts.headers ?? []).filter(({ name }) => !OURS.test(canonicalName(name)));
    const each = { property: 'requests', method: parts.method, headers, body: parts.body ?? '' } as const;
    this.#values.set(each, value);
    return each;
  }
}
