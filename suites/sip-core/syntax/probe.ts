import {
  customRequest,
  expect,
  reply,
  request as requestOf,
  type Dut,
  type Endpoints,
  type MessageBuilder,
  type SipEndpoint,
  type SipMessage,
} from 'offhook';
import { FINAL } from 'offhook/procedures';

/** Tells our request, when a proxy brings it back, from the device's own keep-alive. */
const MARK = 'X-Probe';
/** The refusals of a device that has read a request, and has nothing to offer for it (RFC 3261 §8.2.1, §11.2). */
const DECLINED = new Set([404, 405, 480, 486, 501]);
const PLANNED = { lenient: true, resolve: { Timeout: 'SUCCESS', 'Transport Failure': 'SUCCESS' } } as const;
const FORBIDDEN = 403;
const CLOSED = 'a closed connection';
/** No fault where the request line, or a header that a response must repeat, cannot be read. */
export const SILENCE = 'no response';
// How long to wait, in round trips of at least half a second. Many devices drop what is illegal, so that wait is shorter.
const LEGAL_WAIT = 16;
const ILLEGAL_WAIT = 10;
const LEAST_ROUND_TRIP = 500;

interface Fixtures {
  readonly endpoints: Endpoints;
  readonly dut: Dut;
}

export interface Outcome {
  readonly sent: SipMessage;
  /** The final status, or what happened in its place. */
  readonly status: number | typeof CLOSED | typeof SILENCE;
  readonly response: SipMessage | undefined;
  /** The request as a proxy passed it on. */
  readonly forwarded: SipMessage | undefined;
}

type Wanted = Outcome['status'] | 'any error';

/**
 * One way to try a message on any role. A phone is sent an OPTIONS. Behind any other device the party addresses itself,
 * so that it sees the request again if the device passes it on. Each answer is compared with that to the plain request.
 */
export class Probe {
  readonly party: SipEndpoint;
  /** The Request-URI. */
  readonly uri: string;
  readonly #fixtures: Fixtures;
  readonly #method: string;
  #usual: Outcome['status'] = SILENCE;

  private constructor(fixtures: Fixtures, party: SipEndpoint, method: string) {
    const { dut } = fixtures;
    this.#fixtures = fixtures;
    this.#method = method;
    this.party = party;
    this.uri = dut.role === 'ua' ? dut.uri(dut.number('answer')) : party.uri;
  }

  /** Sends the plain request, and skips the spec if the answer to it would hide a difference. */
  static async open(fixtures: Fixtures, method = 'OPTIONS'): Promise<Probe> {
    const [alice] = await fixtures.endpoints.sip('alice');
    const probe = new Probe(fixtures, alice, method);
    const { status } = await probe.#exchange(probe.request);
    if (typeof status !== 'number' || !(status < 300 || DECLINED.has(status)))
      return fixtures.dut.skip(`A plain ${method} gets ${status}, so an unusual one would show nothing.`);
    probe.#usual = status;
    return probe;
  }

  /** The plain request, to be varied. */
  get request(): MessageBuilder {
    return customRequest(this.#method, this.uri);
  }

  /** The answer to the plain request. */
  get usual(): Outcome['status'] {
    return this.#usual;
  }

  /** Whether the plain request got a 2xx. */
  get succeeds(): boolean {
    return typeof this.#usual === 'number' && this.#usual < 300;
  }

  /** Sends a request, and gives it `answer` if it comes back. */
  send(request: MessageBuilder, answer?: MessageBuilder): Promise<Outcome> {
    return this.#exchange(request, LEGAL_WAIT, answer);
  }

  /** A legal request is answered as the plain one was, and its identity was read rightly. */
  async expectUnderstood(request: MessageBuilder): Promise<Outcome> {
    const outcome = await this.send(request);
    const { sent, status, response } = outcome;
    expect(status, 'the answer, beside that to the plain request').toBe(this.#usual);
    expect(response?.callId, 'the Call-ID of the response').toBe(sent.callId);
    expect(response?.from?.tag, 'the From tag of the response').toBe(sent.from?.tag);
    return outcome;
  }

  /** An illegal request is refused with one of these statuses, and the device serves on. */
  async expectRefused(request: MessageBuilder, ...statuses: Wanted[]): Promise<void> {
    const { status, forwarded } = await this.#sendIllegal(request);
    expect(forwarded !== undefined, 'whether the illegal request was passed on').toBe(false);
    if (status === this.#usual && !this.succeeds)
      this.#fixtures.dut.skip(`The device refuses the plain request with ${status} too, and may look no further.`);
    expectOneOf(status, statuses);
  }

  /** An illegal request gets 400, one of `others` or the answer to the plain one, and the device serves on. */
  async expectRefusedOrTolerated(request: MessageBuilder, ...others: Wanted[]): Promise<Outcome> {
    const outcome = await this.#sendIllegal(request);
    expectOneOf(outcome.status, [400, this.#usual, ...others]);
    return outcome;
  }

  /** Asks from a new party, since the device may have closed the connection of the first. */
  async #expectStillServing(): Promise<void> {
    const [bob] = await this.#fixtures.endpoints.sip('bob');
    const next = new Probe(this.#fixtures, bob, this.#method);
    const { status } = await next.#exchange(next.request);
    expect(status, 'the answer to a plain request afterwards').toBe(this.#usual);
  }

  async #sendIllegal(request: MessageBuilder): Promise<Outcome> {
    const outcome = await this.#exchange(request, ILLEGAL_WAIT);
    await this.#expectStillServing();
    return outcome;
  }

  /** Without `roundTrips` to wait, silence and a closed connection fail the step. */
  async #exchange(request: MessageBuilder, roundTrips?: number, answer = reply(200)): Promise<Outcome> {
    const answering = this.#ask(request.header(MARK, this.party.name), roundTrips);
    const [answered, forwarded] = await Promise.all([answering, this.#takeBack(answering, answer)]);
    return { ...answered, forwarded };
  }

  async #ask(request: MessageBuilder, roundTrips: number | undefined): Promise<Omit<Outcome, 'forwarded'>> {
    const { party } = this;
    const { message: sent } = await party.sendRequest(request, { authenticate: true });
    const roundTrip = Math.max(this.#fixtures.dut.timers.t1, LEAST_ROUND_TRIP);
    const { output, message } = await (roundTrips === undefined
      ? party.waitResponse(FINAL)
      : party
          .waitResponse(FINAL, { ...PLANNED, timeout: roundTrips * roundTrip })
          .allow('Timeout', 'Transport Failure'));
    if (output === 'OK') return { sent, status: message.status, response: message };
    return { sent, status: output === 'Timeout' ? SILENCE : CLOSED, response: undefined };
  }

  /** It must begin before the request leaves, or the party would answer that by itself. */
  async #takeBack(unless: Promise<unknown>, answer: MessageBuilder): Promise<SipMessage | undefined> {
    const { party } = this;
    const marked = requestOf().header(MARK, party.name);
    const { output, message } = await party.waitRequest(marked, { ...PLANNED, unless }).allow('Timeout');
    if (output !== 'OK') return undefined;
    await party.sendResponse(answer);
    return message;
  }
}

/** A device may always refuse by policy, or close the connection that brought it nonsense. */
function expectOneOf(status: Outcome['status'], wanted: readonly Wanted[]): void {
  const isError = typeof status === 'number' && status >= 400;
  const allowed = [...wanted, FORBIDDEN, CLOSED].includes(status) || (isError && wanted.includes('any error'));
  expect(status, 'the answer to the illegal request').toBe(allowed ? status : wanted.join(' or '));
}
