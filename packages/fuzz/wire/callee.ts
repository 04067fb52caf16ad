import { formatAddress } from '#core';
import { parseNameAddress, parseUri, responseFields, SipMessage, statusLine, type Flow } from '#sip';
import { bytesOf, chosen, linesOf, write, type Line, type Row } from '../message/lines.ts';
import type { Change } from './change.ts';
import { Dialog } from './dialog.ts';
import { byBytes } from './exchange.ts';
import type { Port } from './port.ts';
import type { Rig } from './rig.ts';
import type { Trial } from './trial.ts';

/** Past either, the oldest is forgotten. */
const MAX_LEGS = 256;
const MAX_ANSWERS = 256;
const EXTENSIONS = ['100rel', 'timer', 'replaces'];

interface Arrival {
  readonly request: SipMessage;
  readonly flow: Flow;
  readonly port: Port;
  readonly trial: Trial;
}

/** A call that the device has brought to our callee. */
export interface Leg extends Arrival {
  readonly dialog: Dialog;
  readonly tag: string;
  state: 'ringing' | 'answered' | 'ended';
  versions: number;
}

function remember<Value>(table: Map<string, Value>, key: string, value: Value, limit: number): void {
  table.set(key, value);
  if (table.size > limit) table.delete(table.keys().next().value as string);
}

function transactionOf(request: SipMessage): string {
  return `${request.via?.branch} ${request.method} ${request.callId} ${request.cseq?.number}`;
}

function hasErrors({ problems }: SipMessage): boolean {
  return problems.some(({ severity }) => severity === 'error');
}

/** It is strict, so that a 2xx to what must be refused is the device's own doing. */
function refusalOf(request: SipMessage): [status: number, ...rows: string[]] | undefined {
  if (request.method === 'CANCEL') return undefined;
  const unknown = request.headers('Require').filter((name) => !EXTENSIONS.includes(name.toLowerCase()));
  if (unknown.length > 0) return [420, `Unsupported: ${unknown.join(', ')}`];
  const isOffer = (request.method === 'INVITE' || request.method === 'UPDATE') && request.body.length > 0;
  return isOffer && request.sdp === undefined ? [415, 'Accept: application/sdp'] : undefined;
}

/** Answers every request that the device sends, to either party. */
export class Callee {
  readonly #rig: Rig;
  readonly #legs = new Map<string, Leg>();
  readonly #answers = new Map<string, string>();

  constructor(rig: Rig) {
    this.#rig = rig;
  }

  legsOf(trial: Trial): Leg[] {
    return [...this.#legs.values()].filter((leg) => leg.trial === trial);
  }

  receive(received: SipMessage, flow: Flow, port: Port, trial: Trial): void {
    const request = byBytes(received);
    const arrival = { request, flow, port, trial };
    const earlier = this.#answers.get(transactionOf(request));
    if (request.method === 'ACK') return;
    if (earlier !== undefined) return this.#send(arrival, earlier);
    if (hasErrors(received)) return this.#refuseMalformed(arrival);
    const [status, ...rows] = refusalOf(request) ?? this.#serve(arrival) ?? [];
    if (status !== undefined) this.#respond(arrival, this.#linesOf(arrival, status, trial.newName(), rows));
  }

  /** The response to a leg's INVITE. A changed one is sent as if it had not been: the leg rings on. */
  respond(leg: Leg, status: number, change?: Change, extra: readonly Row[] = []): void {
    const reliable = status < 200 && leg.request.hasToken('Require', '100rel') ? ['Require: 100rel', 'RSeq: 1'] : [];
    const routes = leg.request.headers('Record-Route').map((route) => `Record-Route: ${route}`);
    const [rows, body] = status === 200 || status === 183 ? this.#session(leg) : [[this.#contact], []];
    const lines =
      status < 300
        ? this.#linesOf(leg, status, leg.tag, [...routes, ...reliable, ...extra, ...rows], body)
        : this.#linesOf(leg, status, leg.tag, extra);
    if (change && change.manner !== 'plain')
      return this.#rig.transmitApart(leg.trial, leg.port, leg.trial.spoil(lines, change).sent);
    if (change) leg.trial.spoil(lines, change);
    if (status >= 200) leg.state = status === 200 ? 'answered' : 'ended';
    this.#respond(leg, lines);
  }

  /** Refuses a leg that rings, and sends BYE in one that is answered. */
  async end(leg: Leg): Promise<void> {
    if (leg.state === 'ringing') this.respond(leg, 486);
    if (leg.state === 'ended') return;
    leg.state = 'ended';
    await leg.dialog.ask({ method: 'BYE' });
  }

  get #contact(): string {
    return `Contact: <${this.#rig.calleeParty.contact}>`;
  }

  #session(leg: Leg): [rows: Row[], body: Row[]] {
    return [[this.#contact, 'Content-Type: application/sdp'], this.#rig.sdp(++leg.versions, leg.request.sdp)];
  }

  /** Nothing, if it has answered. */
  #serve(arrival: Arrival): [status: number, ...rows: string[]] | undefined {
    const { request } = arrival;
    const { method } = request;
    const key = `${request.callId} ${request.from?.tag}`;
    const leg = this.#legs.get(key);
    if (method === 'CANCEL') return this.#cancel(arrival, leg);
    // RFC 6665 §4.1.3: a 481 ends a subscription that a mutation has made long.
    if (method === 'NOTIFY' && request.to?.tag) return [request.hasToken('Event', 'refer') ? 200 : 481];
    if (!request.to?.tag) return method === 'INVITE' ? this.#take(arrival, key) : [method === 'SUBSCRIBE' ? 489 : 200];
    if (leg?.tag !== request.to.tag) return this.#forCaller(arrival);
    if (leg.state === 'ended') return [481];
    if (method === 'BYE') this.#close(arrival, leg);
    else if (method === 'INVITE' && leg.state === 'ringing') return [500, 'Retry-After: 1'];
    else if (method === 'INVITE' || (method === 'UPDATE' && request.body.length > 0)) {
      const body = this.#rig.sdp(++leg.versions, request.sdp);
      const rows = [this.#contact, 'Content-Type: application/sdp'];
      this.#respond(arrival, this.#linesOf(arrival, 200, leg.tag, rows, body));
    } else return [method === 'REFER' ? 603 : 200];
    return undefined;
  }

  /** A proxy that cannot read the answer would repeat its request for 32 s, or close the connection that other cases need. */
  #refuseMalformed(arrival: Arrival): void {
    const { trial, port } = arrival;
    const isSpoilt = (lines: readonly Line[]): boolean => hasErrors(SipMessage.parse(bytesOf(write(lines))));
    const standIn = ({ name }: Line): string => `${name}: <sip:offhook.invalid>;tag=${trial.newName()}`;
    const copied = this.#linesOf(arrival, 400, trial.newName(), []);
    const lines = isSpoilt(copied)
      ? copied.map((line) => (line.name === 'From' || line.name === 'To' ? { ...line, text: standIn(line) } : line))
      : copied;
    if (port.transport !== 'udp' && isSpoilt(lines)) this.#rig.transmitApart(trial, port, { text: write(lines) });
    else this.#respond(arrival, lines);
  }

  #forCaller({ request, trial }: Arrival): [status: number] {
    const call = trial.calls.find(({ dialog }) => dialog.identity.callId === request.callId);
    const isToCaller = parseNameAddress(call?.dialog.identity.from ?? '')?.tag === request.to?.tag;
    if (!call || !isToCaller) return [481];
    if (request.method === 'BYE') call.hungUp = true;
    // The caller takes no new offer, which leaves the call as it is (RFC 3261 §14.1).
    return [request.method === 'INVITE' || request.sdp !== undefined ? 488 : 200];
  }

  #cancel(arrival: Arrival, leg: Leg | undefined): [status: number] | undefined {
    if (!leg || leg.request.via?.branch !== arrival.request.via?.branch) return [481];
    if (leg.state !== 'ringing') return [200];
    return void this.#close(arrival, leg);
  }

  #close(arrival: Arrival, leg: Leg): void {
    this.#respond(arrival, this.#linesOf(arrival, 200, leg.tag, []));
    if (leg.state === 'ringing') this.respond(leg, 487);
    leg.state = 'ended';
  }

  #take(arrival: Arrival, key: string): [status: number] | undefined {
    const { request, trial } = arrival;
    const party = this.#rig.calleeParty;
    const isForCallee = this.#rig.target.role !== 'ua' && parseUri(request.uri)?.user === party.account.user;
    if (!isForCallee || trial.closed) return [486];
    if ((this.#legs.get(key)?.state ?? 'ended') !== 'ended') return [482];
    const tag = trial.newName();
    const dialog = new Dialog(this.#rig, trial, party, {
      callId: request.callId ?? '',
      from: `${request.header('To')};tag=${tag}`,
      to: request.header('From') ?? '',
      target: request.contacts[0]?.uri ?? `sip:${formatAddress(arrival.flow.remote)}`,
      routes: request.headers('Record-Route'),
    });
    // Its Contact and its route may be a mutation's.
    dialog.doubtful = true;
    const leg: Leg = { ...arrival, dialog, tag, state: 'ringing', versions: 0 };
    remember(this.#legs, key, leg, MAX_LEGS);
    return void this.respond(leg, trial.callee === 'ring' ? 180 : 200);
  }

  #linesOf({ request, flow }: Arrival, status: number, tag: string, rows: readonly Row[], body?: Row[]): Line[] {
    const copied = responseFields(request, flow.remote, tag).map(({ name, value }) => `${name}: ${value}`);
    return linesOf(statusLine(status), [...copied, ...rows], body);
  }

  #respond(arrival: Arrival, lines: readonly Line[]): void {
    const text = write(chosen(lines));
    remember(this.#answers, transactionOf(arrival.request), text, MAX_ANSWERS);
    this.#send(arrival, text);
  }

  #send({ request, flow, port, trial }: Arrival, text: string): void {
    this.#rig.record(trial, port, 'sent', text);
    port.answer(text, request, flow);
  }
}
