import { rows, SipMessage } from '#sip';
import { ManualClock } from '../../../../core/testing/manual-clock.ts';
import { EventServer } from '../index.ts';

export const settled = () => new Promise((resolve) => setImmediate(resolve));

function message(startLine, headers, body = '') {
  const fields = Object.entries(headers).flatMap(([name, values]) =>
    rows(
      name,
      [values].flat().map((value) => value?.toString()),
    ),
  );
  return SipMessage.create(startLine, fields, Buffer.from(body));
}

/** An event server with the accounts alice and bob, in a PBX that only records what is answered and sent. */
export class EventBench {
  clock = new ManualClock();
  bindings = [];
  calls = [];
  messages = 0;
  answers = [];
  /** Each has `request`, `routes` and `reply(status)`. */
  sent = [];
  #serial = 0;
  server = new EventServer({
    clock: this.clock,
    hasAccount: (user) => ['alice', 'bob'].includes(user),
    bindings: () => this.bindings.map((uri) => ({ contact: { uri } })),
    calls: () => this.calls,
    messages: () => this.messages,
    uriOf: (user) => `sip:${user}@pbx.test`,
    contact: () => 'sip:pbx.test',
    answer: ({ request }, { status, fields = [] }, tag) =>
      this.answers.push(Object.assign(SipMessage.create(`SIP/2.0 ${status} X`, fields), { tag, request })),
    send: ({ method, uri, routes, fields, body }) =>
      new Promise((resolve) => {
        const reply = (status) => {
          resolve(status === 408 ? status : message(`SIP/2.0 ${status} X`, {}));
          return settled();
        };
        this.sent.push({
          request: SipMessage.create(`${method} ${uri} SIP/2.0`, fields, Buffer.from(body)),
          routes,
          reply,
        });
      }),
  });

  get last() {
    return this.sent.at(-1);
  }

  /** Returns the answer, if it is given at once. `within` is the answer that made the dialog. */
  ask(method, headers = {}, { user = 'bob', sender = 'alice', body, within } = {}) {
    const request = message(
      `${method} sip:${user}@pbx.test SIP/2.0`,
      {
        From: `<sip:${sender}@pbx.test>;tag=theirs`,
        To: `<sip:${user}@pbx.test>${within ? `;tag=${within.tag}` : ''}`,
        'Call-ID': within?.request.callId ?? `call-${this.#serial}`,
        CSeq: `${++this.#serial} ${method}`,
        Contact: '<sip:phone@127.0.0.1>',
        ...headers,
      },
      body,
    );
    this.server.handle({ request, flow: { transport: 'udp' } }, within ? undefined : sender);
    return this.answers.find((answer) => answer.request === request);
  }

  /** Subscribes, and accepts the first NOTIFY. */
  async watch(event, headers = {}, options = {}) {
    const answer = this.ask('SUBSCRIBE', { Event: event, ...headers }, options);
    await this.last.reply(200);
    return answer;
  }
}
