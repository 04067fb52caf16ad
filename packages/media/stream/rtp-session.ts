import { formatAddress, type Address } from '#core';
import { sends, type Codec, type MediaKind, type Negotiated, type StreamPlan } from '#sdp';
import { isStun } from '#stun';

import type { Hearing } from '../bearer/hearing.ts';
import type { MediaActor } from '../bearer/media-actor.ts';
import { dispatch } from '../bearer/outbox.ts';
import { isRtcp, readRtp, writeRtp, type RtpPacket } from '../rtp/packet.ts';
import { Control } from './control.ts';
import { Destination } from './destination.ts';
import type { MediaPorts, MediaSocket } from './ports.ts';
import { Protection } from './protection.ts';
import type { Sink } from './source.ts';
import { Sources } from './sources.ts';
import { StreamPorts } from './stream-ports.ts';

export interface SessionContext {
  readonly actor: MediaActor;
  readonly ports: MediaPorts;
  /** Keeps count of the packets that are ignored. */
  readonly hearing: Hearing;
}

export type Outgoing = Omit<RtpPacket, 'sequence' | 'ssrc'>;

function ignoreFailure(): void {}

/** One m= line at work, in both directions: its ports, its keys, its RTCP and its senders. RFC 3550 */
export class RtpSession<Consumer extends Sink> {
  readonly kind: MediaKind;
  readonly ports: StreamPorts;
  readonly sources: Sources<Consumer>;
  readonly control: Control;
  readonly protection: Protection = new Protection();
  negotiated: Negotiated | undefined;
  /** Datagrams that the system dropped because we did not read them in time. Known once it is closed. */
  droppedByUs = 0;
  readonly #actor: MediaActor;
  readonly #hearing: Hearing;

  #formats = new Map<number, Codec>();
  #media: Destination | undefined;
  #reports: Destination | undefined;
  #foreignPort: number | undefined;
  #nextReport = 0;
  #owesBye = false;
  #sendFailure: string | undefined;
  readonly #onSendFailure = (error: Error): void => void (this.#sendFailure = error.message);

  constructor(kind: MediaKind, { actor, ports, hearing }: SessionContext, createSink: () => Consumer) {
    this.kind = kind;
    this.#actor = actor;
    this.#hearing = hearing;
    this.ports = new StreamPorts(ports, (bytes, from, to) => this.#arrive(bytes, from, to));
    this.sources = new Sources(createSink, (reason, maySound) => hearing.ignore(reason, maySound && kind === 'audio'));
    this.control = new Control(this.sources);
  }

  /** Why nothing can be sent at the moment, if so. */
  get obstacle(): string | undefined {
    const { negotiated } = this;
    if (!negotiated) return `no ${this.kind} stream is agreed`;
    if (this.#foreignPort !== undefined) return this.deafness;
    if (!sends(negotiated.direction)) return `the ${this.kind} stream is ${negotiated.direction} on this side`;
    return this.#media?.obstacle;
  }

  get deafness(): string | undefined {
    if (this.#foreignPort === undefined) return this.ports.current ? undefined : 'we have sent no SDP';
    return `our SDP names port ${this.#foreignPort}, which this call does not have. Write {{ $VOIP_MediaBasePort }}`;
  }

  /** What the system last said against sending. */
  get sendFailure(): string | undefined {
    return this.#sendFailure;
  }

  /** Without a plan it stops sending, and goes on hearing what still comes. */
  follow(plan: StreamPlan | undefined): void {
    if (!plan?.negotiated) this.#sayBye();
    this.negotiated = plan?.negotiated;
    if (!plan) return this.ports.idle();
    this.#foreignPort = this.ports.settleOn(plan.localPort) ? undefined : plan.localPort;
    this.#formats = new Map(plan.receivable.toReversed().map((format) => [format.payloadType, format]));
    this.protection.follow(plan, this.#actor.session.clock.now());
    if (!plan.negotiated) return;
    this.#media = this.#destination(this.#media, plan.negotiated.remote);
    this.#reports = this.#destination(this.#reports, plan.negotiated.rtcp);
  }

  send({ marker, payloadType, timestamp, payload }: Outgoing): void {
    const sequence = this.control.nextSequence(payload.length);
    const bytes = writeRtp({ marker, payloadType, sequence, timestamp, ssrc: this.control.ssrc, payload });
    this.#actor.count('rtp.sent');
    this.#post(this.ports.current?.rtp, this.#media, bytes, false);
  }

  tick(time: number): void {
    this.sources.tick();
    if (time < this.#nextReport || !this.negotiated) return;
    // RFC 3550 §6.2: at random, so that reports do not bunch. On unicast the first need not wait.
    this.#nextReport = time + this.#actor.mediaSettings.rtcpInterval * (0.5 + this.#actor.session.random());
    this.#report(false);
  }

  async close(): Promise<void> {
    this.follow(undefined);
    this.sources.finish();
    // Asking the system takes time, and what it dropped has left a gap.
    if (this.sources.all.some(({ reception }) => reception.lost > 0))
      this.droppedByUs += this.ports.current?.rtp.takeDrops(!this.#actor.session.journal.detailed) ?? 0;
    await this.ports.release();
  }

  #destination(known: Destination | undefined, address: Address): Destination | undefined {
    const local = this.ports.current?.rtp.local;
    if (known?.isAt(address)) return known;
    this.#sendFailure = undefined;
    return local && new Destination(address, local.host, () => this.#actor.changed());
  }

  /** RFC 3550 §6.3.7: not from one that has never sent anything. */
  #sayBye(): void {
    if (this.#owesBye) this.#report(true);
    this.#owesBye = false;
  }

  #report(bye: boolean): void {
    const { current } = this.ports;
    const socket = this.negotiated?.rtcpMux ? current?.rtp : current?.rtcp;
    this.#post(socket, this.#reports, this.control.report(this.#actor.session.clock.now(), bye), true);
  }

  #post(socket: MediaSocket | undefined, to: Destination | undefined, plain: Buffer, isControl: boolean): void {
    const address = to?.address;
    if (!socket || !address || this.#foreignPort !== undefined) return;
    const bytes = this.protection.protect(plain, isControl);
    this.#owesBye = true;
    const traffic = isControl ? 'rtcp' : this.kind;
    const onFailure = isControl ? ignoreFailure : this.#onSendFailure;
    const post = (): void => socket.post(bytes, address, onFailure);
    if (this.#actor.impairs(traffic, 'send')) this.#actor.convey(traffic, 'send', () => dispatch(post));
    else dispatch(post);
  }

  #arrive(bytes: Buffer, from: Address, to: Address): void {
    const isControl = isRtcp(bytes);
    this.#actor.convey(isControl ? 'rtcp' : this.kind, 'receive', () => {
      try {
        this.#receive(bytes, from, to, isControl);
      } catch (thrown) {
        this.#actor.fault(`receiving media from ${formatAddress(from)}`, thrown);
      }
    });
  }

  #receive(bytes: Buffer, from: Address, to: Address, isControl: boolean): void {
    const hearing = this.#hearing;
    if (bytes.length < 8 || (bytes[0] ?? 0) >> 6 !== 2) return hearing.ignore(isStun(bytes) ? 'STUN' : 'not RTP');
    const time = this.#actor.session.clock.now();
    const plain = this.protection.unprotect(bytes, isControl, time);
    if (!Buffer.isBuffer(plain)) {
      const reason = isControl ? `${plain.reason} (RTCP)` : plain.reason;
      return hearing.ignore(reason, plain.maySound && !isControl && this.kind === 'audio');
    }
    if (isControl) return this.control.receive(plain, time) ? undefined : hearing.ignore('malformed RTCP');
    const packet = readRtp(plain);
    if (!packet) return hearing.ignore('not RTP');
    this.#actor.count('rtp.received');
    this.sources.add({ packet, format: this.#formats.get(packet.payloadType), time, from, to });
  }
}
