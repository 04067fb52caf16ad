import { isRtcp } from '#media';
import { SipMessage } from '#sip';
import { filterOf } from './filter.ts';
import { Packet } from './packet.ts';
import { deliver, socketAt, transmit, wires } from './tap.ts';

/** The network between the parties of one spec and the device. */
export class Wire {
  #session;
  #strike;
  #sipRules = { in: [], out: [] };
  #rtpRules = { in: [], out: [] };
  /** By port: the party whose SDP has named it, and the socket that it then was. */
  #audioPorts = new Map();
  #timers = new Set();

  constructor(session, strike) {
    this.#session = session;
    this.#strike = strike;
    wires.add(this);
  }

  get parties() {
    return [...this.#session.casts].flatMap((cast) => cast.actors).filter((actor) => 'contact' in actor);
  }

  party(name) {
    const { account, uri, contact } = this.#actor(name);
    return { user: account.user, uri, contact };
  }

  toParty(filter, handle) {
    this.#sipRules.in.push({ fits: filterOf(filter), handle });
  }

  toDevice(filter, handle) {
    this.#sipRules.out.push({ fits: filterOf(filter), handle });
  }

  /** `change` gets a copy of each RTP packet, and returns what goes on in its place, if anything. */
  rtp({ to, from }, change) {
    if ((to === undefined) === (from === undefined)) throw new Error('Audio is sabotaged either to or from a party.');
    this.#rtpRules[to === undefined ? 'out' : 'in'].push({ party: to ?? from, change });
  }

  cutAudio(place) {
    this.rtp(place, () => undefined);
  }

  leakAudio({ from, to }) {
    this.rtp({ from }, (bytes, source) => {
      for (const port of this.#audioPorts.keys()) if (this.#listenerAt(port) === to) deliver(port, source, bytes);
      this.#strike();
      return bytes;
    });
  }

  close() {
    wires.delete(this);
    for (const timer of this.#timers) clearTimeout(timer);
  }

  carry(direction, port, remote, bytes) {
    const party = this.parties.find(({ host }) => host.stack.sockets.local.port === port);
    if (party) return this.#carrySip(direction, party, remote, Buffer.from(bytes));
    const rules = this.#rtpRules[direction].filter((rule) => rule.party === this.#listenerAt(port));
    if (rules.length === 0 || isRtcp(bytes)) return false;
    const source = direction === 'in' ? remote : { host: remote.host, port };
    const changed = rules.reduce((left, { change }) => left && change(left, source), Buffer.from(bytes));
    if (!changed?.equals(bytes)) this.#strike();
    if (changed) (direction === 'in' ? deliver : transmit)(port, remote, changed);
    return true;
  }

  #carrySip(direction, party, remote, bytes) {
    const { local } = party.host.stack.sockets;
    const [onward, back] = direction === 'in' ? [deliver, transmit] : [transmit, deliver];
    const packet = new Packet(party.name, bytes, {
      source: direction === 'in' ? remote : local,
      onward: (sent) => onward(local.port, remote, sent),
      back: (sent) => back(local.port, remote, sent),
      toParty: (name, message) => this.#copy(name, message, remote),
      later: (milliseconds, work) => this.#timers.add(setTimeout(work, milliseconds)),
      strike: this.#strike,
    });
    if (direction === 'out') this.#noteAudioPorts(party, bytes);
    // A handler may add rules, which begin with the next message.
    for (const { fits, handle } of this.#sipRules[direction].slice()) if (fits(packet)) handle(packet);
    packet.pass();
    return true;
  }

  #copy(name, message, remote) {
    const { host, contact } = this.#actor(name);
    const startLine = message.isRequest ? `${message.method} ${contact} SIP/2.0` : message.startLine;
    const { bytes } = SipMessage.create(startLine, message.fields, message.body);
    this.#timers.add(setTimeout(() => deliver(host.stack.sockets.local.port, remote, bytes)));
  }

  #noteAudioPorts({ name }, bytes) {
    for (const [, port] of bytes.toString('latin1').matchAll(/^m=audio (\d+)/gm))
      this.#audioPorts.set(Number(port), { name, socket: socketAt(Number(port)) });
  }

  /** A port that has been closed may be another spec's by now. */
  #listenerAt(port) {
    const known = this.#audioPorts.get(port);
    return known?.socket && known.socket === socketAt(port) ? known.name : undefined;
  }

  #actor(name) {
    const actor = this.parties.find((party) => party.name === name);
    if (!actor) throw new Error(`The spec has no party ${name}.`);
    return actor;
  }
}
