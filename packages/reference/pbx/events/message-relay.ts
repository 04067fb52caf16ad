import {
  copied,
  formatNameAddress,
  parseUri,
  randomToken,
  rows,
  type Field,
  type ServerTransaction,
  type SipMessage,
} from '#sip';
import type { Answer } from '../../registrar.ts';
import type { EventHost } from '../event-host.ts';

/** Those that wait for a recipient's answer. */
export const MAX_PENDING_MESSAGES = 256;
const COPIED = ['Content-Type', 'Content-Encoding', 'Content-Disposition', 'Content-Language', 'Date', 'Expires'];
/** Refusals that the sender could not act on, since they are about the other leg. */
const OF_ONE_LEG = new Set([401, 405, 407, 408, 420, 421, 422, 423, 503]);

function passedBack(answer: SipMessage | number): Answer {
  if (typeof answer === 'number') return { status: 480 };
  const { status } = answer;
  if (OF_ONE_LEG.has(status) || (status >= 300 && status < 400)) return { status: 480 };
  return { status, fields: copied(answer, 'Accept') };
}

/** Hands each MESSAGE to all of the recipient's phones, and answers as they do (RFC 3428). It stores none. */
export class MessageRelay {
  readonly #host: EventHost;
  #pending = 0;

  constructor(host: EventHost) {
    this.#host = host;
  }

  /** Returns a refusal, or answers the request later. */
  relay(transaction: ServerTransaction, recipient: string, sender: string): Answer | undefined {
    const { request } = transaction;
    const bindings = this.#host.bindings(recipient);
    if (Number(request.header('Max-Forwards')) === 0) return { status: 483 };
    if (bindings.length === 0) return { status: 480 };
    if (this.#pending >= MAX_PENDING_MESSAGES) return { status: 503 };
    this.#pending += 1;
    let answered = false;
    const answer = (final: Answer): void => {
      if (!answered) this.#host.answer(transaction, final);
      answered = true;
    };
    const deliveries = bindings.map(async ({ contact: { uri }, flow }) => {
      const fields = this.#fields(transaction, recipient, sender);
      const result = passedBack(await this.#host.send({ method: 'MESSAGE', uri, flow, fields, body: request.body }));
      if (result.status < 300) answer(result);
      return result;
    });
    void Promise.all(deliveries).then((results) => {
      this.#pending -= 1;
      // RFC 3261 §16.7: a 6xx outranks the other refusals.
      return answer(results.find(({ status }) => status >= 600) ?? (results[0] as Answer));
    });
    return undefined;
  }

  #fields({ request, flow: { transport } }: ServerTransaction, recipient: string, sender: string): Field[] {
    const anonymous = parseUri(request.from?.uri ?? '')?.host.toLowerCase() === 'anonymous.invalid';
    const uri = anonymous ? 'sip:anonymous@anonymous.invalid' : this.#host.uriOf(sender, transport);
    return [
      ...rows('Max-Forwards', [String(Number(request.header('Max-Forwards') ?? 71) - 1)]),
      ...rows('From', [`${formatNameAddress({ name: request.from?.name, uri })};tag=${randomToken(10)}`]),
      ...rows('To', [`<${this.#host.uriOf(recipient, transport)}>`]),
      ...rows('Call-ID', [randomToken(24)]),
      ...rows('CSeq', ['1 MESSAGE']),
      ...COPIED.flatMap((name) => copied(request, name)),
    ];
  }
}
