import {
  ANY,
  conditionOrAny,
  describeCondition,
  describeStatuses,
  difference,
  hasStatus,
  printable,
  type Condition,
  type Statuses,
} from '#core';
import { HttpMessage, schemaProblems } from '#http';
import { headerValues, sameUri, SipMessage, Template } from '#sip';
import { verdict, wrongSubject, type MatcherResult } from './result.ts';

export interface MessageMatchers<Result> {
  /** The SIP or HTTP message has this header, with a value that satisfies the condition if one is given. */
  toHaveHeader(name: string, condition?: Condition): Result;
  /** The response has this status, one of these, or one of this class, such as `'4xx'`. */
  toHaveStatus(statuses: Statuses): Result;
  /** The message has a body that satisfies the condition. */
  toHaveBody(condition?: Condition): Result;
  /** The SIP message lists this party's Contact, or this URI, as a registrar's 200 lists bindings. */
  toHaveContact(party: { readonly contact: string } | string): Result;
  /** The SIP message fits a template made by `request()` or `response()`. */
  toMatchMessage(template: Template): Result;
  /** The SIP parser finds neither an error nor a warning in the message. */
  toBeWellFormed(): Result;
  /** The value, or the JSON body of an HTTP message, is valid by this JSON Schema. */
  toMatchJsonSchema(schema: object): Result;
}

function sipMessage(matcher: string, actual: unknown): SipMessage {
  if (actual instanceof SipMessage) return actual;
  throw wrongSubject(matcher, 'a SIP message', actual);
}

function anyMessage(matcher: string, actual: unknown): SipMessage | HttpMessage {
  if (actual instanceof SipMessage || actual instanceof HttpMessage) return actual;
  throw wrongSubject(matcher, 'a SIP or HTTP message', actual);
}

/** A condition on a header, or without one on the body. */
function conditional(
  message: SipMessage | HttpMessage,
  header: string | undefined,
  values: readonly string[],
  condition: Condition,
): MatcherResult {
  const field = header ?? 'a body';
  const mask = (value: string): string => (message instanceof HttpMessage ? message.masked(value, header) : value);
  const differs = difference(field, values, condition, mask);
  const wanted = condition === ANY ? `have ${field}` : `have ${field} ${describeCondition(condition, mask)}`;
  return verdict(
    message.summary,
    wanted,
    differs === undefined,
    differs ?? `it has "${printable(mask(values[0] ?? ''))}"`,
  );
}

export const messageMatchers = {
  toHaveHeader(actual: unknown, name: string, ...given: [condition?: Condition]): MatcherResult {
    const condition = conditionOrAny(given);
    const message = anyMessage('toHaveHeader', actual);
    return conditional(
      message,
      name,
      message instanceof SipMessage ? headerValues(message, name) : message.headers(name),
      condition,
    );
  },

  toHaveStatus(actual: unknown, statuses: Statuses): MatcherResult {
    const { summary, status } = anyMessage('toHaveStatus', actual);
    return verdict(summary, `have the status ${describeStatuses(statuses)}`, hasStatus(status, statuses), undefined);
  },

  toHaveBody(actual: unknown, ...given: [condition?: Condition]): MatcherResult {
    const condition = conditionOrAny(given);
    const message = anyMessage('toHaveBody', actual);
    return conditional(message, undefined, message.body.length > 0 ? [message.text] : [], condition);
  },

  toHaveContact(actual: unknown, party: { readonly contact: string } | string): MatcherResult {
    const { summary, contacts } = sipMessage('toHaveContact', actual);
    const wanted = typeof party === 'string' ? party : party.contact;
    const listed = printable(contacts.map(({ uri }) => uri).join(', ')) || 'none';
    return verdict(
      summary,
      `list the Contact ${wanted}`,
      contacts.some(({ uri }) => sameUri(uri, wanted)),
      `it lists ${listed}`,
    );
  },

  toMatchMessage(actual: unknown, template: Template): MatcherResult {
    const message = sipMessage('toMatchMessage', actual);
    if (!(template instanceof Template)) throw wrongSubject('toMatchMessage', 'a template as its argument', template);
    const differences = template.fits(message) ? template.differences(message) : ['its first line differs'];
    return verdict(message.summary, `match ${String(template)}`, differences.length === 0, differences.join('; '));
  },

  toBeWellFormed(actual: unknown): MatcherResult {
    const { summary, problems } = sipMessage('toBeWellFormed', actual);
    return verdict(
      summary,
      'be well formed',
      problems.length === 0,
      problems.map(({ message, rule }) => `${message} (${rule})`).join('; '),
    );
  },

  toMatchJsonSchema(actual: unknown, schema: object): MatcherResult {
    if (actual === undefined) throw wrongSubject('toMatchJsonSchema', 'a value or an HTTP message', actual);
    const isMessage = actual instanceof HttpMessage;
    const problems = schemaProblems(schema, isMessage ? actual.json : actual);
    return verdict(
      isMessage ? `the body of ${actual.summary}` : 'the value',
      'match the JSON Schema',
      problems.length === 0,
      printable(problems.join('; '), 1000),
    );
  },
};
