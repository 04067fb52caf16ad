import { describeStatuses, hasStatus, Miss, printable, statusList, type Statuses } from '#core';
import { Conditions, CONTENT_CONDITIONS, type ContentConditions } from '../match/conditions.ts';
import type { Judge } from '../match/field.ts';
import type { HttpMessage } from '../message/message.ts';
import { checkKeys, isPlainObject } from '../options.ts';

export interface ResponseConditions extends ContentConditions {
  /** Any 2xx unless given. */
  readonly status?: Statuses;
}

const EXPLAINING_HEADERS = ['Location', 'WWW-Authenticate', 'Allow', 'Retry-After'];

/** What a response must be. */
export class Expectation {
  readonly #statuses: Statuses;
  readonly #conditions: Conditions;
  readonly #judge: Judge;

  constructor(expected: Statuses | ResponseConditions, judge: Judge) {
    const all = (isPlainObject(expected) ? expected : { status: expected }) as ResponseConditions;
    checkKeys(all, ['status', ...CONTENT_CONDITIONS], 'expect');
    const { status, ...content } = all;
    this.#statuses = statusList('status' in all ? (status ?? []) : '2xx');
    this.#conditions = new Conditions(content, judge);
    this.#judge = judge;
  }

  /** Whether the test asks for this very status, so that a redirect with it is not followed. */
  wants({ status }: HttpMessage): boolean {
    return hasStatus(status, this.#statuses);
  }

  /** A wrong status is `Rejected`. Wrong content is an `Error`, so that allowing a rejection does not excuse it. */
  check(response: HttpMessage, refusal: string | undefined): void {
    const { masker } = this.#judge;
    const expected = `${describeStatuses(this.#statuses)} ${String(this.#conditions)}`.trim();
    if (!this.wants(response)) {
      const request = `${response.method} ${printable(masker.text(response.target), 200)}`;
      const status = `${response.status} ${masker.text(response.reason)}`.trim();
      throw new Miss(
        'Rejected',
        printable(`${request} was answered with ${status}${refusal ? `: ${refusal}` : ''}`, 500),
        {
          expected,
          arrived: [response.summary, ...this.#explanations(response), ...this.#excerpt(response)],
          hint:
            response.header('Location') && hasStatus(response.status, '3xx')
              ? 'To follow it, add followRedirects: true.'
              : undefined,
          message: response,
        },
      );
    }
    const [first, ...others] = this.#conditions.differences(response);
    if (first === undefined) return;
    const arrived = [...others, ...this.#excerpt(response)];
    throw new Miss('Error', `in ${response.summary}, ${first}`, { expected, arrived, message: response });
  }

  #explanations(response: HttpMessage): string[] {
    const { masker } = this.#judge;
    return EXPLAINING_HEADERS.flatMap((name) =>
      response
        .headers(name)
        .slice(0, 4)
        .map((value) => `${name}: ${masker.header(name, value)}`),
    );
  }

  #excerpt({ text }: HttpMessage): string[] {
    const masked = this.#judge.masker.excerpt(text).replace(/\s+/g, ' ').trim();
    return masked ? [`body: ${printable(masked)}`] : [];
  }
}
