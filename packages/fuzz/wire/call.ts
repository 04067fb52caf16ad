import { parseNameAddress, type SipMessage } from '#sip';
import { CRLF, type Row } from '../message/lines.ts';
import type { Change } from './change.ts';
import { Dialog, MAX_CSEQ, type Asking, type Identity, type Request } from './dialog.ts';
import { byBytes, Exchange, isSuccess } from './exchange.ts';
import type { Rig } from './rig.ts';
import type { Trial } from './trial.ts';
import { Unserved } from './verdict.ts';

/** A device may take a second INVITE into the first one's dialog, whose numbers must then stay ahead. */
const NUMBERS_FOR_ANOTHER = 10;

/** Past this, a device that floods one trial with responses gets no more ACKs. */
const MAX_EXCHANGES = 500;

/** A 2xx that has yet to be acknowledged. */
interface Owed {
  readonly dialog: Dialog;
  readonly invite: Exchange;
}

function keyOf(message: SipMessage): string {
  return `${message.callId} ${message.from?.tag} ${message.to?.tag}`;
}

/** A call of our caller's. It ends whatever its INVITEs have started, however odd they were and however late that shows. */
export class Call {
  /** Once the device has named it by a To tag, the call's own dialog. */
  readonly dialog: Dialog;
  /** The INVITE that starts it. */
  invite: Exchange | undefined;
  /** Whether a 2xx waits for `acknowledge`. */
  holdsAcks = false;
  /** A BYE has been answered with a 2xx. */
  hungUp = false;
  readonly owed: Owed[] = [];
  readonly #rig: Rig;
  readonly #trial: Trial;
  readonly #first: Identity;
  /** The ACK of each 2xx, for when that is repeated. Empty while it is owed. */
  readonly #acks = new Map<string, string>();
  #key: string | undefined;
  #cancelled = false;
  /** A valid CANCEL has the odd one's branch, and so may only be taken for its repeat (RFC 3261 §17.2.3). */
  #cancelIsSpent = false;
  /** Whatever is answered from now on is hung up at once. */
  #ended = false;
  #version = 0;

  constructor(rig: Rig, trial: Trial, target: string | Identity) {
    this.#rig = rig;
    this.#trial = trial;
    this.#first = typeof target === 'string' ? Dialog.identityOf(trial, rig.caller, target) : target;
    this.dialog = new Dialog(rig, trial, rig.caller, this.#first);
    trial.calls.push(this);
  }

  get isAnswered(): boolean {
    return isSuccess(this.invite?.final?.status);
  }

  /** With a Contact, and the next version of our SDP. */
  offer(method: string, ...headers: Row[]): Request {
    const { caller } = this.#rig;
    const body = this.#rig.sdp(++this.#version);
    return { method, headers: [`Contact: <${caller.contact}>`, ...headers, 'Content-Type: application/sdp'], body };
  }

  async dial(request: Request, asking: Asking = {}): Promise<Exchange> {
    const onSent = (exchange: Exchange): void => this.#follow((this.invite = exchange));
    return this.dialog.beside(this.#first).ask(request, { ...asking, onSent });
  }

  /** Sets the call up, until it is answered or until it rings. */
  async establish(until: 'answer' | 'ring', request: Request = this.offer('INVITE')): Promise<Exchange> {
    this.#trial.callee = until;
    const invite = await this.dial(request, { enough: (each) => until === 'ring' && each.isRinging });
    if (until === 'ring' ? invite.isRinging : this.isAnswered) return invite;
    throw new Unserved(
      `A valid INVITE ${until === 'ring' ? 'does not ring; it ' : ''}gets ${invite.status ?? 'no answer'}.`,
    );
  }

  /** A request in the dialog. */
  async ask(request: Request, asking: Asking = {}, dialog: Dialog = this.dialog): Promise<Exchange> {
    const exchange = await dialog.ask(request, { ...asking, onSent: (each) => this.#follow(each) });
    this.dialog.cseq = Math.max(this.dialog.cseq, dialog.cseq);
    return exchange;
  }

  /** RFC 3261 §9.1. A CANCEL repeats its INVITE as that was sent. */
  cancel(change?: Change, headers?: readonly Row[]): Promise<Exchange> {
    const invite = this.invite as Exchange;
    this.#cancelled = true;
    this.#cancelIsSpent ||= change?.manner === 'odd';
    if (change)
      return this.dialog.beside(this.#first).ask({ method: 'CANCEL', headers, ...numberingOf(invite) }, { change });
    const exchange = this.#sendBeside(invite, 'CANCEL', invite.sent);
    const manner = invite.isOdd || this.#cancelIsSpent ? 'odd' : 'plain';
    return this.#rig.waits.forAnswer(this.#trial, exchange, manner, () => !!exchange.final).then(() => exchange);
  }

  /** Acknowledges the oldest 2xx that waits for it. One to an INVITE with no offer gets an answer. */
  acknowledge(change?: Change): void {
    const { dialog, invite } = this.owed[0] as Owed;
    const content = invite.valid.body.length === 0 && this.offer('ACK');
    const cseq = invite.sent.cseq?.number ?? numberingOf(invite).cseq;
    const { sent } = dialog.send({ ...content, method: 'ACK', cseq }, { change });
    if (change && change.manner !== 'plain') return;
    this.owed.shift();
    this.#acks.set(`${dialog.identity.to} ${invite.branch}`, sent.bytes.toString('latin1'));
  }

  /** Another call with this one's Call-ID and From tag, and its next number. */
  again(): Call {
    const call = new Call(this.#rig, this.#trial, this.#first);
    call.dialog.cseq = this.dialog.cseq;
    this.dialog.cseq += NUMBERS_FOR_ANOTHER;
    return call;
  }

  /** Whether the device still has the dialog: it takes the request in it, and not in one that never was. */
  async stands(request: () => Request = (): Request => this.offer('INVITE')): Promise<boolean> {
    if (this.dialog.cseq >= MAX_CSEQ) return false;
    const takes = async (dialog: Dialog): Promise<boolean> =>
      isSuccess((await this.ask(request(), { manner: 'legal' }, dialog)).status);
    // RFC 3261 §12.2.2 lets a device take up a dialog that it does not know.
    return (await takes(this.dialog)) && !(await takes(this.madeUp()));
  }

  /** A dialog that the device has never had. */
  madeUp(): Dialog {
    const to = `${this.#first.to};tag=${this.#trial.newName()}`;
    return this.dialog.beside({ callId: `${this.#trial.newName()}@offhook.invalid`, to });
  }

  /** Cancels or hangs up. Says whether the device has confirmed that the call is over. */
  async end(): Promise<boolean> {
    try {
      return this.invite === undefined || (await this.#end(this.invite));
    } finally {
      this.#ended = true;
    }
  }

  async #end(invite: Exchange): Promise<boolean> {
    this.holdsAcks = false;
    if (!invite.final) await this.#endRinging(invite);
    while (this.owed.length > 0) this.acknowledge();
    if (!this.isAnswered) return invite.final !== undefined;
    const judges = this.#rig.target.role !== 'proxy' && !this.#trial.unpredictable;
    const manner = this.#trial.unpredictable ? 'odd' : 'plain';
    const bye = this.hungUp ? undefined : await this.ask({ method: 'BYE' }, { manner });
    // The device may have taken a CSeq that is too long for the highest there is.
    if (bye?.status === 500 && this.#trial.specimen)
      await this.ask({ method: 'BYE', cseq: MAX_CSEQ }, { manner: 'odd' });
    if (!judges || (!this.hungUp && (this.dialog.doubtful || bye?.status === 481))) return this.hungUp;
    if (bye && !bye.final) this.#blame('deaf', 'A valid BYE gets no answer.', 'RFC 3261 §15.1.2');
    else if (await this.stands()) {
      const what = bye && !this.hungUp ? `A valid BYE gets ${bye.status}` : 'The BYE got a 2xx';
      this.#blame('stands', `${what}, and a re-INVITE in that call is still accepted.`, 'RFC 3261 §15.1.2');
      await this.ask({ method: 'BYE' });
    }
    return this.hungUp;
  }

  async #endRinging(invite: Exchange): Promise<void> {
    // With a spoilt Via, the call may ring although we hear nothing of it.
    if (!invite.provisional && invite.change?.line !== 'Via') return;
    const { waits, target } = this.#rig;
    const isOver = (): boolean => invite.final !== undefined;
    const { status } = await this.cancel();
    const isSure = !this.#cancelIsSpent && !this.#trial.unpredictable && (!invite.isOdd || target.role === 'ua');
    if (isSuccess(status) && isSure && !(await waits.forDuty(this.#trial, isOver)))
      this.#blame('rings', 'The CANCEL got a 2xx, and the INVITE never got its final response.', 'RFC 3261 §9.2');
    else if (isSuccess(status)) await waits.forProgress(isOver);
    // RFC 3261 §15. Behind any other device, our callee can refuse the call.
    if (!isOver() && target.role === 'ua' && this.#key !== undefined)
      await this.ask({ method: 'BYE' }, { manner: 'odd' });
  }

  #blame(cause: string, detail: string, rule: string): void {
    this.#trial.blame({ fault: 'left a call behind', detail, rule, cause });
  }

  #follow(exchange: Exchange): void {
    this.dialog.cseq = Math.max(this.dialog.cseq, numberingOf(exchange).cseq, boundedCseq(exchange));
    exchange.onResponse = (response): void => {
      if (exchange.method === 'INVITE') this.#heard(exchange, byBytes(response), response === exchange.final);
      else if (exchange.method === 'BYE' && isSuccess(response.status) && !exchange.isOdd)
        this.hungUp ||= keyOf(byBytes(response)) === this.#key;
    };
  }

  #heard(invite: Exchange, response: SipMessage, isFirstFinal: boolean): void {
    if (this.#trial.exchanges.length > MAX_EXCHANGES) return;
    const { status } = response;
    const isOurs = invite === this.invite && (isFirstFinal || !invite.final);
    if (status >= 300) {
      // An ACK that repeats an odd INVITE may never be understood, and then the refusal is repeated for 32 s.
      if (isFirstFinal || !invite.isOdd) this.#sendBeside(invite, 'ACK', response);
      return;
    }
    if (isOurs && status > 100 && response.to?.tag) {
      this.dialog.identity = this.#identityIn(response, invite);
      this.dialog.doubtful = invite.isOdd;
      this.#key = keyOf(response);
    }
    if (status >= 200) this.#accepted(invite, response);
    else if (isOurs && this.#ended && !this.#cancelled) {
      this.#cancelled = true;
      this.#sendBeside(invite, 'CANCEL', invite.sent);
    }
  }

  #accepted(invite: Exchange, response: SipMessage): void {
    const isOwnDialog = keyOf(response) === this.#key;
    const dialog = isOwnDialog ? this.dialog : this.dialog.beside(this.#identityIn(response, invite));
    const key = `${dialog.identity.to} ${invite.branch}`;
    const ack = this.#acks.get(key);
    if (ack) this.#rig.transmit(this.#trial, dialog.party.port, ack, true);
    if (ack !== undefined) return;
    this.#acks.set(key, '');
    const isUnwanted = !isOwnDialog || this.#ended;
    this.owed[isUnwanted ? 'unshift' : 'push']({ dialog, invite });
    if (isUnwanted || !this.holdsAcks) this.acknowledge();
    if (isUnwanted) dialog.send({ method: 'BYE' });
  }

  /** RFC 3261 §12.1.2. What an odd INVITE has put in Record-Route is no way to anywhere. */
  #identityIn(response: SipMessage, { sent }: Exchange): Identity {
    const { callId, from, to, target, routes } = this.dialog.identity;
    const recorded = response.headers('Record-Route').toReversed().slice(sent.headers('Record-Route').length);
    return {
      callId: response.header('Call-ID') ?? callId,
      from: response.header('From') ?? from,
      to: response.header('To') ?? to,
      target: parseNameAddress(response.header('Contact') ?? '')?.uri ?? target,
      routes: sent.to?.tag && recorded.length === 0 ? routes : recorded,
    };
  }

  /** A CANCEL, or the ACK for a refusal (RFC 3261 §17.1.1.3), with the To of `other`. */
  #sendBeside(invite: Exchange, method: 'ACK' | 'CANCEL', other: SipMessage): Exchange {
    const sent = byBytes(invite.sent);
    const row = (name: string, source = sent): string => `${name}: ${source.header(name) ?? invite.valid.header(name)}`;
    const text = [
      `${method} ${sent.uri || invite.valid.uri} SIP/2.0`,
      row('Via'),
      ...invite.valid.headers('Route').map((route) => `Route: ${route}`),
      'Max-Forwards: 70',
      row('From'),
      row('To', other === invite.sent ? sent : other),
      row('Call-ID'),
      `CSeq: ${sent.cseq?.number ?? numberingOf(invite).cseq} ${method}`,
      `Content-Length: 0${CRLF}${CRLF}`,
    ].join(CRLF);
    const exchange = new Exchange(text, text);
    this.#rig.start(this.#trial, this.dialog.party.port, exchange, { beside: invite });
    return exchange;
  }
}

function numberingOf({ valid, branch }: Exchange): { cseq: number; branch: string } {
  return { cseq: valid.cseq?.number ?? 0, branch };
}

function boundedCseq({ sent }: Exchange): number {
  const number = sent.cseq?.number ?? 0;
  return number <= MAX_CSEQ ? number : 0;
}
