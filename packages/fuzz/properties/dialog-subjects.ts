import { extras, type Row } from '../message/lines.ts';
import { Call } from '../wire/call.ts';
import type { Request } from '../wire/dialog.ts';
import { isSuccess, type Exchange } from '../wire/exchange.ts';
import type { Rig } from '../wire/rig.ts';
import { Unserved } from '../wire/verdict.ts';
import { EXTENSION_ROWS, REASON_ROWS, TIMER_ROWS, withSdpRows } from './rows.ts';
import { contactOf, type Play, type Subject } from './subjects.ts';

const RINGING_TIME = 1000;

export function referral(rig: Rig): Request {
  const { caller, target } = rig;
  // The call that comes of it is to ourselves, and is refused.
  const to = target.role === 'ua' ? caller.contact : caller.uri;
  return { method: 'REFER', headers: [contactOf(rig), `Refer-To: <${to}>`, ...extras(`Referred-By: <${caller.uri}>`)] };
}

/** RFC 3262 §7.2. With no reliable response to name, it names one that never was. */
export function prack({ invite }: Call): Request {
  const rack = `RAck: ${invite?.provisional?.header('RSeq') ?? 1} ${invite?.sent.cseq?.number ?? 1} INVITE`;
  return { method: 'PRACK', headers: [rack] };
}

/** Without Record-Route, a proxy sees nothing of a call but its INVITE. */
export function requireInPath({ dialog }: Call, { target }: Rig): void {
  if (target.role === 'proxy' && dialog.identity.routes.length === 0)
    throw new Unserved('The device does not stay in the path of a call.');
}

async function callThat(until: 'answer' | 'ring', { rig, trial, change }: Play, ...headers: Row[]): Promise<Call> {
  const call = new Call(rig, trial, until === 'ring' ? rig.ringing : rig.answering);
  const invite = await call.establish(until, call.offer('INVITE', ...headers));
  // Each case would race with the phone's answer.
  const mayAnswer = until === 'ring' && rig.ringing === rig.deviceUri && change.manner === 'plain';
  if (mayAnswer && (await rig.waits.until(() => invite.final !== undefined, RINGING_TIME)))
    throw new Unserved('The phone does not go on ringing. That needs numbers.ringing.');
  return call;
}

function inCall(name: string, request: (call: Call, rig: Rig) => Request, own?: RegExp): Subject {
  const play = async (each: Play): Promise<Exchange> => {
    const { rig, trial, change } = each;
    const call = await callThat('answer', each);
    requireInPath(call, rig);
    if (name === 'REFER') trial.unpredictable = true;
    const exchange = await call.ask(request(call, rig), { change });
    if (name === 'BYE' && exchange.isOdd && isSuccess(exchange.status)) await judgeBye(each, call, exchange);
    return exchange;
  };
  return { name, inDialog: true, needsAnswer: true, play, ...(own && { own }) };
}

/** A BYE that gets a 2xx has ended its call, and no other. */
async function judgeBye({ rig, trial, change }: Play, call: Call, { status }: Exchange): Promise<void> {
  if (rig.target.role === 'proxy') return;
  if (change.strays) {
    const bye = await call.ask({ method: 'BYE' });
    const detail = `It answered ${status} to a BYE that names another dialog, and ended this one.`;
    if (bye.status === 481) trial.blame({ fault: 'accepted it', detail, rule: 'RFC 3261 §12.2.2', cause: 'ended' });
  } else if (!/^(?:start|From|To|Call-ID|CSeq)$/.test(change.line ?? '')) call.hungUp = true;
}

function newOffer(method: string): (call: Call, rig: Rig) => Request {
  return (call, rig) => {
    const request = call.offer(method, ...EXTENSION_ROWS, ...TIMER_ROWS);
    return method === 'INVITE' ? { ...request, body: withSdpRows(request.body ?? [], rig) } : request;
  };
}

async function playAck({ rig, trial, change }: Play): Promise<Exchange> {
  const call = new Call(rig, trial, rig.answering);
  call.holdsAcks = true;
  const invite = await call.establish('answer', { method: 'INVITE', headers: [contactOf(rig)] });
  requireInPath(call, rig);
  call.acknowledge(change);
  await rig.waits.forLife(trial);
  return invite;
}

async function playCancel(play: Play): Promise<Exchange> {
  return (await callThat('ring', play)).cancel(play.change, REASON_ROWS);
}

async function playPrack(play: Play): Promise<Exchange> {
  const call = await callThat('ring', play, 'Require: 100rel');
  requireInPath(call, play.rig);
  if (!call.invite?.provisional?.header('RSeq')) throw new Unserved('Its ringing is not reliable.');
  return call.ask(prack(call), { change: play.change });
}

/** Our callee sends the response that is changed, and then a valid 200. */
function response(status: number): Subject {
  const play = async (each: Play): Promise<Exchange | undefined> => {
    const { rig, trial, change } = each;
    const { invite } = await callThat('ring', each);
    await rig.waits.forDuty(trial, () => rig.callee.legsOf(trial).length > 0);
    const [leg] = rig.callee.legsOf(trial);
    if (!leg) throw new Unserved('The call does not reach the callee.');
    trial.unpredictable = change.manner === 'odd';
    const rows = status === 200 ? TIMER_ROWS : extras('Warning: 399 offhook.invalid "Fuzzing"', 'RSeq: 7');
    rig.callee.respond(leg, status, change, rows);
    await rig.waits.forLife(trial);
    if (leg.state === 'ringing') rig.callee.respond(leg, 200);
    const isAnswered = (): boolean => invite?.final !== undefined;
    await (trial.unpredictable ? rig.waits.forProgress(isAnswered) : rig.waits.forDuty(trial, isAnswered));
    return invite;
  };
  const own = status === 200 ? /^(?:start|Via|Record-Route|Contact|sdp\.[cm])/ : /^(?:start|Warning|RSeq)/;
  return { name: `${status}-response`, inDialog: true, roles: ['proxy', 'b2bua'], own, onlyOwn: status !== 200, play };
}

const DIGIT = { method: 'INFO', headers: ['Content-Type: application/dtmf-relay'], body: ['Signal=5', 'Duration=160'] };

export const INSIDE: readonly Subject[] = [
  inCall('re-INVITE', newOffer('INVITE')),
  inCall('BYE', () => ({ method: 'BYE', headers: [...EXTENSION_ROWS, ...REASON_ROWS] })),
  inCall('UPDATE', newOffer('UPDATE')),
  inCall('INFO', () => DIGIT),
  inCall('REFER', (_, rig) => referral(rig)),
  { name: 'ACK', inDialog: true, needsAnswer: true, play: playAck },
  { name: 'CANCEL', inDialog: true, play: playCancel },
  { name: 'PRACK', inDialog: true, play: playPrack },
  response(200),
  response(183),
];
