import { SipMessage } from '#sip';
import { bytesOf, chosen, encoded, linesOf, START, write, type Line, type Row } from '../message/lines.ts';
import type { Change } from './change.ts';
import { byBytes, Exchange } from './exchange.ts';
import type { Party } from './party.ts';
import type { Rig } from './rig.ts';
import type { Trial } from './trial.ts';

/** High enough for a lower one to be tried. */
const FIRST_CSEQ = 100;
export const MAX_CSEQ = 2 ** 32 - 1;
const SIGNABLE = /^[!#-[\]-~]{1,20000}$/;
const CHALLENGES = { 401: ['www', 'WWW-Authenticate'], 407: ['proxy', 'Proxy-Authenticate'] } as const;

/** A request, but for what its dialog says. */
export interface Request {
  readonly method: string;
  readonly headers?: readonly Row[];
  readonly body?: readonly Row[];
  /** In place of the next number, and of a new branch. */
  readonly cseq?: number | undefined;
  readonly branch?: string | undefined;
}

export interface Identity {
  readonly callId: string;
  /** Whole header values. */
  readonly from: string;
  readonly to: string;
  /** The Request-URI. */
  readonly target: string;
  readonly routes: readonly string[];
}

export interface Asking {
  readonly change?: Change | undefined;
  /** Sees the exchange before any response can come. */
  readonly onSent?: ((exchange: Exchange) => void) | undefined;
  /** How long it is waited for, if not as its change says. */
  readonly manner?: Change['manner'] | undefined;
  /** What is waited for besides a final response. */
  readonly enough?: ((exchange: Exchange) => boolean) | undefined;
}

/** Our side of a dialog, or of requests that have none yet. Whatever it names, they go to the device. */
export class Dialog {
  readonly rig: Rig;
  readonly trial: Trial;
  readonly party: Party;
  identity: Identity;
  cseq: number = FIRST_CSEQ;
  /** Its identity comes of an odd message, so no request in it is owed an answer. */
  doubtful = false;

  constructor(rig: Rig, trial: Trial, party: Party, identity: Identity) {
    this.rig = rig;
    this.trial = trial;
    this.party = party;
    this.identity = identity;
  }

  static identityOf(trial: Trial, party: Party, target: string, to: string = target): Identity {
    const from = `"Offhook fuzzer" <${party.uri}>;tag=${trial.newName()}`;
    return { callId: `${trial.newName()}@offhook.invalid`, from, to: `<${to}>`, target, routes: [] };
  }

  /** The same party in the same trial, with a part of the identity changed. */
  beside(changes: Partial<Identity>): Dialog {
    const other = new Dialog(this.rig, this.trial, this.party, { ...this.identity, ...changes });
    return Object.assign(other, { cseq: this.cseq, doubtful: this.doubtful });
  }

  linesOf({ method, headers = [], body, cseq, branch = this.trial.newBranch() }: Request, ...more: Row[]): Line[] {
    const { callId, from, to, target, routes } = this.identity;
    const { address, port } = this.party;
    const rport = this.rig.target.network.rport === false ? '' : ';rport';
    if (cseq === undefined) this.cseq = Math.min(this.cseq + 1, MAX_CSEQ);
    const rows = [
      `Via: SIP/2.0/${port.transport.toUpperCase()} ${address};branch=${branch}${rport}`,
      ...routes.map((route) => `Route: ${route}`),
      'Max-Forwards: 70',
      `From: ${from}`,
      `To: ${to}`,
      `Call-ID: ${callId}`,
      `CSeq: ${cseq ?? this.cseq} ${method}`,
    ];
    return linesOf(`${method} ${target} SIP/2.0`, [...rows, ...headers, ...more], body);
  }

  /** Sends a request, and waits for nothing. */
  send(request: Request, { change, onSent }: Asking = {}): Exchange {
    const numbered = { ...request, branch: request.branch ?? this.trial.newBranch() };
    const unsigned = this.linesOf(numbered);
    const credentials = this.#credentialsFor(request.method, unsigned, change);
    const lines = credentials.length > 0 ? this.linesOf({ cseq: this.cseq, ...numbered }, ...credentials) : unsigned;
    const specimen = change && this.trial.spoil(lines, change);
    const valid = specimen?.valid ?? write(chosen(lines));
    const exchange = new Exchange(valid, specimen?.sent.text ?? valid, change);
    const { number = 0 } = exchange.sent.cseq ?? {};
    // A device may remember the number even of a request that it refuses.
    if (number <= MAX_CSEQ) this.cseq = Math.max(this.cseq, number);
    onSent?.(exchange);
    this.rig.start(this.trial, this.party.port, exchange, { cuts: specimen?.sent.cuts });
    return exchange;
  }

  /** Sends a request and waits as long as it deserves. After a challenge, it does so again with credentials. */
  async ask(request: Request, asking: Asking = {}): Promise<Exchange> {
    const canSign = request.cseq === undefined && this.party.account.password !== undefined;
    let exchange = await this.#askOnce(request, asking);
    if (!canSign) return exchange;
    // A proxy and whoever is behind it may each challenge. An odd request may well be challenged for ever.
    for (let left = exchange.isOdd ? 1 : 2; left > 0 && this.#learnFrom(exchange); left -= 1)
      exchange = await this.#askOnce(request, asking);
    return exchange;
  }

  async #askOnce(request: Request, asking: Asking): Promise<Exchange> {
    const exchange = this.send(request, asking);
    const isDone = (): boolean => exchange.final !== undefined || asking.enough?.(exchange) === true;
    const manner = this.doubtful ? 'odd' : (asking.manner ?? asking.change?.manner ?? 'plain');
    await this.rig.waits.forAnswer(this.trial, exchange, manner, isDone);
    const { flow, final, change, sent } = exchange;
    if (flow && flow.transport !== 'udp' && final && change && sent.problems.length === 0) this.party.port.reuse(flow);
    return exchange;
  }

  #sortOf(method: string): string {
    return /;\s*tag\s*=/i.test(this.identity.to) ? `${method} in a dialog` : method;
  }

  #learnFrom({ final, method }: Exchange): boolean {
    if (final?.status !== 401 && final?.status !== 407) return false;
    const [kind, header] = CHALLENGES[final.status];
    return this.party.digestFor(this.#sortOf(method)).challenged(kind, final.headers(header)).length > 0;
  }

  /** They sign the request as it is sent, so that a spoilt request line or body still gets past authentication. */
  #credentialsFor(method: string, lines: readonly Line[], change: Change | undefined): string[] {
    const digest = this.party.digestFor(this.#sortOf(method));
    if (!digest.hasChallenge) return [];
    const picked = chosen(lines, change?.line, change?.without);
    const isSigned =
      change?.line === undefined || picked.some((l) => l.name === change.line && (l.inBody || l.name === START));
    const text = (isSigned && change?.write(picked)?.text) || write(picked);
    const sent = SipMessage.parse(bytesOf(text));
    const { uri } = byBytes(sent);
    const { user, authUser = user, password = '' } = this.party.account;
    const signed = {
      method: sent.method || method,
      uri: SIGNABLE.test(uri) ? uri : this.rig.deviceUri,
      body: sent.body,
    };
    return digest
      .authorize(signed, { user: authUser, password }, 'auth')
      .map(({ name, value }) => encoded(`${name}: ${value}`));
  }
}
