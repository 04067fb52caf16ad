import {
  ANY,
  conditionOrAny,
  describeCondition,
  describeStatuses,
  difference,
  formatValue,
  hasStatus,
  isExpression,
  NOT_ALLOWED,
  statusList,
  UsageError,
  type Condition,
  type Statuses,
  type Variables,
} from '#core';
import { canonicalName, splitParams, type SipMessage } from '../message/index.ts';
import { isKnownMethod } from '../build/source.ts';

interface Check {
  /** What is looked at, as a failure names it. */
  readonly field: string;
  readonly condition: Condition;
  values(message: SipMessage): readonly string[];
}

/** Each row as a whole, and each value of a list. */
export function headerValues(message: SipMessage, name: string): string[] {
  const wanted = canonicalName(name);
  const wholeRows = message.fields.filter((field) => canonicalName(field.name) === wanted).map(({ value }) => value);
  return [...wholeRows, ...message.headers(name)];
}

interface Shape {
  readonly kind: 'request' | 'response';
  readonly method?: string | undefined;
  readonly statuses?: Statuses | undefined;
  readonly answers?: string | SipMessage;
  readonly checks: readonly Check[];
}

/** Describes a message to wait for. Every method returns a new template. */
export class Template {
  /** @internal */
  readonly shape: Shape;

  /** @internal */
  constructor(shape: Shape) {
    this.shape = shape;
  }

  /** The header must be there, and one of its values must satisfy the condition. Compact names count. */
  header(name: string, ...given: [condition?: Condition]): Template {
    const condition = conditionOrAny(given);
    return this.#check({ field: name, condition, values: (message) => headerValues(message, name) });
  }

  without(name: string): Template {
    return this.header(name, NOT_ALLOWED);
  }

  /** A condition on one parameter of a header, such as the `tag` of To. */
  param(header: string, param: string, ...given: [condition?: Condition]): Template {
    const condition = conditionOrAny(given);
    const values = (message: SipMessage): string[] =>
      message.headers(header).flatMap((value) => splitParams(value).params.get(param.toLowerCase()) ?? []);
    return this.#check({ field: `${header};${param}`, condition, values });
  }

  /** A condition on the Request-URI. */
  uri(condition: Condition): Template {
    return this.#check({ field: 'the Request-URI', condition, values: ({ uri }) => (uri ? [uri] : []) });
  }

  /** A condition on the body, read as UTF-8. */
  body(...given: [condition?: Condition]): Template {
    const condition = conditionOrAny(given);
    return this.#check({ field: 'the body', condition, values: ({ body, text }) => (body.length > 0 ? [text] : []) });
  }

  /** Which request a response must answer: the latest of a method, or the one that `sendRequest` returned. */
  to(answers: string | SipMessage): Template {
    if (this.shape.kind === 'request')
      throw new UsageError("to() is for responses. For the To header, use header('To', ...).");
    return new Template({ ...this.shape, answers });
  }

  /** @internal */
  get title(): string {
    const { kind, method, statuses, checks } = this.shape;
    return `${checks.length > 0 ? 'matching ' : ''}${(statuses === undefined ? method : describeStatuses(statuses)) ?? kind}`;
  }

  toString(): string {
    const { kind, method, statuses, answers, checks } = this.shape;
    const what = (statuses === undefined ? method : describeStatuses(statuses)) ?? `any ${kind}`;
    const to = answers === undefined ? '' : ` to ${typeof answers === 'string' ? answers : answers.method}`;
    const conditions = checks.map(({ field, condition }) => {
      if (condition === NOT_ALLOWED) return `without ${field}`;
      return condition === ANY ? `with ${field}` : `with ${field} ${describeCondition(condition)}`;
    });
    return `${what}${to} ${conditions.join(', ')}`.trim();
  }

  /** @internal Whether the first line fits. */
  fits(message: SipMessage): boolean {
    const { kind, method, statuses, answers } = this.shape;
    if (kind === 'request') return message.isRequest && (method === undefined || message.method === method);
    const answered = typeof answers === 'object' ? answers.method : answers;
    if (!message.isResponse || (answered !== undefined && message.method !== answered)) return false;
    return statuses === undefined || hasStatus(message.status, statuses);
  }

  /** @internal How the rest of the message differs. Empty for a match. */
  differences(message: SipMessage, variables?: Variables): string[] {
    return this.shape.checks.flatMap(({ field, condition, values }) => {
      if (!isExpression(condition)) return difference(field, values(message), condition) ?? [];
      if (!variables) throw new UsageError('expr() in a template needs a party. Use it in a wait step.');
      return difference(field, values(message), formatValue(variables.resolve(condition))) ?? [];
    });
  }

  #check(check: Check): Template {
    return new Template({ ...this.shape, checks: [...this.shape.checks, check] });
  }
}

/** Matches a request of this method, or any request. */
export function request(method?: string): Template {
  if (
    method !== undefined &&
    (typeof method !== 'string' || (isKnownMethod(method) && method !== method.toUpperCase()))
  ) {
    throw new UsageError(
      `${JSON.stringify(method)} is no method. Write it in capitals, or for a status use response().`,
    );
  }
  return new Template({ kind: 'request', method, checks: [] });
}

/** Matches a response with this status, or any response. */
export function response(statuses?: Statuses): Template {
  if (statuses !== undefined) statusList(statuses);
  return new Template({ kind: 'response', statuses, checks: [] });
}
