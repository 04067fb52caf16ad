import { Actor, printable, Retransmitter, type Address, type Cast, type Problem } from '#core';
import { MediaPorts } from '#media';
import { cappedBackoff, domainOf, randomToken, SipMessage, userUri, wayTo, type Flow } from '#sip';
import { bytesOf, type Written } from '../message/lines.ts';
import { Callee } from './callee.ts';
import type { Exchange } from './exchange.ts';
import { judgePassedOn, judgeResponse, malformed } from './oracles.ts';
import { Party } from './party.ts';
import { Port } from './port.ts';
import { keepRegistered, registrar, unregister } from './registration.ts';
import { sdpOf } from './sdp.ts';
import type { Target } from './target.ts';
import { Trial } from './trial.ts';
import { Waits } from './waits.ts';

/** Trials for which a late answer is still judged, and a late call still ended. */
const REMEMBERED_TRIALS = 1000;

interface Sending {
  readonly cuts?: readonly number[] | undefined;
  /** The INVITE that a CANCEL or an ACK repeats. */
  readonly beside?: Exchange;
}

/** The fuzzer's caller and callee, with the device between them or at the far end. */
export class Rig extends Actor {
  readonly target: Target;
  readonly waits: Waits;
  readonly callee: Callee = new Callee(this);
  caller!: Party;
  calleeParty!: Party;
  /** Nothing more is sent to it, not even in teardown. */
  isDown = false;
  readonly #prefix = `f${randomToken(8)}x`;
  readonly #token = new RegExp(String.raw`${this.#prefix}\d+z`);
  readonly #trials = new Map<string, Trial>();
  #count = 0;
  #current!: Trial;
  #ports: Port[] = [];
  #mediaPorts: MediaPorts | undefined;
  #media!: Address;

  constructor(cast: Cast, target: Target) {
    super('fuzzer', cast);
    this.target = target;
    this.waits = new Waits(this);
    this.newTrial().close();
    cast.add(this);
  }

  /** The device itself, or on a phone its user. */
  get deviceUri(): string {
    const { network, role } = this.target;
    return role === 'ua' ? userUri(network.user ?? '', domainOf(network)) : `sip:${domainOf(network)}`;
  }

  /** What a call that is answered goes to. */
  get answering(): string {
    return this.target.role === 'ua' ? this.deviceUri : this.calleeParty.uri;
  }

  /** What a call that only rings goes to. */
  get ringing(): string {
    const { role, ringing, network } = this.target;
    return role === 'ua' && ringing !== undefined ? userUri(ringing, domainOf(network)) : this.answering;
  }

  /** Where the device may send audio. Nothing listens to it. */
  get media(): Address {
    return this.#media;
  }

  sdp(version: number, offer?: string): string[] {
    return sdpOf(this.#media, version, offer);
  }

  /** Opens the ports, and after a restart opens them anew. */
  async open(): Promise<void> {
    const { target, session } = this;
    const { network, accounts, role } = target;
    await this.#closePorts();
    const way = await wayTo(network, session.settings.sip.disableTcp);
    const openPort = async (name: string): Promise<Port> => {
      const port = new Port(name, target, way, session.clock, {
        onMessage: (message, flow, at): void => {
          try {
            this.#receive(message, flow, at);
          } catch (error) {
            this.fault('receiving', error);
          }
        },
        onClosed: (problem): void => this.#closed(problem),
      });
      this.#ports.push(port);
      await port.open();
      if (this.stopped) await this.#closePorts().then(() => Promise.reject(this.stopped));
      return port;
    };
    const [first, last] = network.local?.ports ?? [0, Infinity];
    const hasOnePort = first === last || network.advertised?.port !== undefined;
    this.caller = this.calleeParty = new Party(accounts[0], await openPort('caller'), network);
    if (role !== 'ua' && accounts[1])
      this.calleeParty = new Party(accounts[1], hasOnePort ? this.caller.port : await openPort('callee'), network);
    this.#mediaPorts = new MediaPorts(this, { host: way.bound, range: network.mediaPorts });
    this.#media = { host: this.caller.port.advertised.host, port: this.#mediaPorts.base.rtp.advertised };
  }

  newTrial(patience = 0): Trial {
    const trial = new Trial(this.#tokenOf(++this.#count), patience);
    this.#trials.set(trial.token, trial);
    this.#trials.delete(this.#tokenOf(this.#count - REMEMBERED_TRIALS));
    return (this.#current = trial);
  }

  async register(trial: Trial): Promise<void> {
    for (const party of this.#registering) await keepRegistered(this, trial, party);
  }

  /** Sends a request. One that is changed is kept off the port's own connection, and so is one `beside` it. */
  start(trial: Trial, port: Port, exchange: Exchange, { cuts, beside }: Sending = {}): void {
    const text = exchange.sent.bytes.toString('latin1');
    const { isOdd, change, flow: used } = beside ?? exchange;
    const isApart = (change?.manner ?? 'plain') !== 'plain';
    trial.exchanges.push(exchange);
    exchange.sentAt = this.session.clock.now();
    this.record(trial, port, 'sent', exchange.sent);
    void (isApart ? port.sendApart({ text, cuts }, used) : port.send(text)).then((flow) => (exchange.flow = flow));
    if (port.transport !== 'udp' || isOdd || exchange.isProbe || exchange.method === 'ACK' || trial.closed) return;
    exchange.repeats = new Retransmitter(this.session.clock, cappedBackoff(this.session.settings.sip), () =>
      this.transmit(trial, port, text, true),
    );
  }

  transmit(trial: Trial, port: Port, text: string, isRepeat: boolean): void {
    this.record(trial, port, 'sent', text, isRepeat);
    void port.send(text);
  }

  transmitApart(trial: Trial, port: Port, written: Written): void {
    this.record(trial, port, 'sent', written.text);
    void port.sendApart(written);
  }

  record(trial: Trial, port: Port, direction: 'sent' | 'received', what: SipMessage | string, again = false): void {
    const message = typeof what === 'string' ? SipMessage.parse(bytesOf(what)) : what;
    if (direction === 'sent') this.waits.dirty = true;
    const { name: party, transport, local, hop } = port;
    const [time, label, bytes] = [this.session.clock.now(), printable(message.summary, 60), message.bytes];
    const where = { party, transport, local, remote: hop.address };
    trial.record({ kind: 'message', time, protocol: 'sip', direction, ...where, label, bytes, retransmission: again });
  }

  /** A test that was cut short may have left a call up. */
  override async endCalls(): Promise<void> {
    const trial = this.#current;
    if (this.isDown || trial.closed) return;
    trial.unpredictable = true;
    for (const call of trial.calls) await call.end();
  }

  override async signOff(): Promise<void> {
    const bound = this.isDown ? [] : this.#registering.filter((party) => party?.binding);
    for (const party of bound) await unregister(registrar(this, this.newTrial(), party));
  }

  override async close(): Promise<void> {
    await Promise.all([this.#closePorts(), this.target.close?.()]);
  }

  async #closePorts(): Promise<void> {
    for (const trial of this.#trials.values()) trial.close();
    await Promise.all([...this.#ports.splice(0).map((port) => port.close()), this.#mediaPorts?.close()]);
  }

  /** All of one length, or a field that is shrunk to the byte would be another length in its replay. */
  #tokenOf(count: number): string {
    return `${this.#prefix}${String(count).padStart(8, '0')}z`;
  }

  get #registering(): Party[] {
    return this.target.role === 'ua' ? [] : [...new Set([this.caller, this.calleeParty])];
  }

  #receive(message: SipMessage, flow: Flow, port: Port): void {
    if (this.isDown || (!message.isResponse && !port.isDevice(flow))) return;
    const token = this.#token.exec(message.bytes.toString('latin1'))?.[0];
    const trial = token === undefined ? this.#current : this.#trials.get(token);
    if (!trial) return;
    this.record(trial, port, 'received', message);
    if (message.isRequest) {
      if (this.target.role === 'proxy') judgePassedOn(trial, message);
      this.callee.receive(message, flow, port, trial);
    } else {
      const exchange = message.isResponse ? trial.exchangeOf(message) : undefined;
      // First, so that our own time to judge it is not taken for the device's.
      if (exchange && token !== undefined) this.waits.learnFrom(exchange, message);
      judgeResponse(trial, exchange, message, this.target);
      exchange?.take(message);
    }
    this.changed();
  }

  #closed(problem: Problem | undefined): void {
    if (problem) this.#current.blame(malformed(problem, 'On its connection'));
    this.changed();
  }
}
