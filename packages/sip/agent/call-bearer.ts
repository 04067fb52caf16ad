import { printable, rememberingLast, UsageError, type Activity, type MediaSettings, type SipSettings } from '#core';
import { RtpBearer } from '#media';
import { OfferAnswer, type LocalMedia, type MediaKind, type MediaPorts } from '#sdp';
import { sendKeyInInfo } from '../procedures/dtmf-info.ts';
import type { SipAgent } from './agent.ts';
import type { CallState } from './call.ts';
import type { Leg } from './dialog.ts';

/** While a fork rings, a branch that has sent no SDP takes nothing from one that has. */
function exchangeInForce({ call, dialogs, media: beforeDialog }: Leg): OfferAnswer | undefined {
  const current = call?.dialog?.session === 'ended' ? undefined : call?.dialog;
  if (current?.session === 'confirmed' || current?.media?.negotiated) return current.media ?? beforeDialog;
  const early = dialogs.findLast(({ session, media }) => session === 'early' && media?.negotiated);
  return (early ?? current)?.media ?? beforeDialog;
}

/** The media of one SIP call. It follows the offers and answers of the dialog that the call is in. */
export class CallBearer extends RtpBearer {
  leg: Leg;
  readonly #agent: SipAgent;

  constructor(agent: SipAgent, leg: Leg) {
    super(agent, agent.mediaPorts);
    this.#agent = agent;
    this.leg = leg;
  }

  get label(): string {
    const { call } = this.leg;
    if (!call?.invite) return 'a call';
    return `call ${this.outgoing ? 'to' : 'from'} ${printable(call.view.remoteUri, 80)}`;
  }

  get outgoing(): boolean {
    return this.leg.call?.received === undefined;
  }

  /** Called whenever the call's state or its SDP may have changed. */
  update(): void {
    const { call } = this.leg;
    if (this.#agent.stopped) return;
    // While a procedure dials, a refusal may only be a challenge or a redirect.
    if (call?.state === 'ended' && !call.dialing) return this.hangUp();
    const media = call?.state === 'ended' ? undefined : exchangeInForce(this.leg);
    this.voice.muted = media?.localHold ?? false;
    this.follow(media?.stream('audio'), media?.stream('video'));
  }

  override signalKey(activity: Activity, key: string, duration: number): Promise<void> {
    return sendKeyInInfo(this.#agent, activity, this.leg.call?.dialog, key, duration);
  }
}

export function bearerOfLeg(agent: SipAgent, leg: Leg): CallBearer {
  if (leg.bearer) return leg.bearer;
  leg.bearer = new CallBearer(agent, leg);
  if (leg.call?.state === 'ended') leg.bearer.update();
  return leg.bearer;
}

/** The call named. Or else the latest: of those that the party is talking in, or has, or has had. */
export function callMeant(agent: SipAgent, named: object | undefined): CallState | undefined {
  const calls = agent.visibleCalls;
  if (!named) {
    // One that only waits in the queue must not take the place of the call that the test is in.
    const begun = calls.filter(({ sent, received, managed }) => sent ?? received?.taken ?? managed);
    const live = begun.filter(({ state, dialing }) => state !== 'ended' || dialing);
    const talking = live.filter(({ view }) => !view.holding);
    const isAnswered = ({ state, sent }: CallState): boolean => state === 'connected' || sent !== undefined;
    return talking.findLast(isAnswered) ?? talking.at(-1) ?? live.at(-1) ?? begun.at(-1);
  }
  const call = calls.find(({ view }) => view === named);
  if (call) return call;
  throw new UsageError(`That call is not one of ${agent.name}'s. Each party has its own view of a call.`);
}

function localMediaOf(agent: SipAgent, { codecs }: SipSettings, media: MediaSettings, bearer?: CallBearer): LocalMedia {
  const { srtp, srtpSuites, video, transmission } = media;
  const portOf = (kind: MediaKind): MediaPorts =>
    bearer?.portsOf(kind).advertise() ?? { port: agent.mediaPorts.base.rtp.advertised };
  return {
    address: agent.host.advertised.host,
    portOf,
    codecs,
    srtp,
    srtpSuites,
    video,
    tonePayload: transmission === 'tonePayload',
    onChange: bearer && ((): void => bearer.update()),
  };
}

/** For the calls of a load that all name one party's port. */
const sharedLocalMedia = rememberingLast((owner: SipAgent, sip: SipSettings, media: MediaSettings): LocalMedia =>
  localMediaOf(owner, sip, media),
);

/** SDP outside a call, as in the answer to an OPTIONS, names the party's base port and starts no stream. */
export function newOfferAnswer(agent: SipAgent, bearer: CallBearer | undefined): OfferAnswer {
  const { settings, mediaSettings, traits } = agent;
  return new OfferAnswer(
    traits.portOwner && !bearer
      ? sharedLocalMedia(traits.portOwner, settings, mediaSettings)
      : localMediaOf(agent, settings, mediaSettings, bearer),
  );
}
