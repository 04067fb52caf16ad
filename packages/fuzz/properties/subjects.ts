import { extras, type Row } from '../message/lines.ts';
import { Call } from '../wire/call.ts';
import type { Change } from '../wire/change.ts';
import { Dialog, type Request } from '../wire/dialog.ts';
import { isSuccess, type Exchange } from '../wire/exchange.ts';
import { binding, registrar, removeBindings } from '../wire/registration.ts';
import type { Rig } from '../wire/rig.ts';
import type { Trial } from '../wire/trial.ts';
import { callRows, DESCRIPTIVE_ROWS, EXTENSION_ROWS, routingRows, TIMER_ROWS, withSdpRows } from './rows.ts';

export interface Play {
  readonly rig: Rig;
  readonly trial: Trial;
  readonly change: Change;
  /** The valid INVITE only rings on this device. */
  readonly onlyRings: boolean;
}

/** A valid message in its situation, which cases change. */
export interface Subject {
  /** Cases and saved findings are named by it. */
  readonly name: string;
  readonly inDialog: boolean;
  readonly needsAnswer?: boolean;
  /** The roles that it is for. All unless given. */
  readonly roles?: readonly string[];
  /** The lines that mean something else here than in the subjects before it. */
  readonly own?: RegExp;
  /** Its other lines are those of another subject. */
  readonly onlyOwn?: boolean;
  /** Brings the situation about, and sends the message. Gives the request whose answer shows how it was taken. */
  play(play: Play): Promise<Exchange | undefined>;
}

/** Sends any request outside a dialog, and undoes what a REGISTER has bound. */
export async function playRequest({ rig, trial, change, onlyRings }: Play, request: Request): Promise<Exchange> {
  if (request.method === 'INVITE')
    return new Call(rig, trial, rig.answering).dial(request, { change, enough: (each) => onlyRings && each.isRinging });
  const { caller } = rig;
  // Anybody may watch their own mailbox.
  const to = request.method === 'SUBSCRIBE' && rig.target.role !== 'ua' ? caller.uri : rig.answering;
  if (request.method !== 'REGISTER')
    return new Dialog(rig, trial, caller, Dialog.identityOf(trial, caller, to)).ask(request, { change });
  const dialog = registrar(rig, trial, caller);
  const exchange = await dialog.ask(request, { change });
  caller.binding = undefined;
  if (isSuccess(exchange.status) && rig.target.role !== 'ua') await removeBindings(registrar(rig, trial, caller));
  return exchange;
}

function outside(name: string, request: (rig: Rig) => Request, more: Partial<Subject> = {}): Subject {
  return { name, inDialog: false, play: (play) => playRequest(play, request(play.rig)), ...more };
}

export function contactOf({ caller }: Rig): string {
  return `Contact: <${caller.contact}>`;
}

function invite(rig: Rig): Request {
  const headers = [...routingRows(rig), contactOf(rig), ...EXTENSION_ROWS, ...DESCRIPTIVE_ROWS, ...TIMER_ROWS];
  const body = withSdpRows(rig.sdp(1), rig);
  return { method: 'INVITE', headers: [...headers, ...callRows(rig), 'Content-Type: application/sdp'], body };
}

function multipartInvite(rig: Rig): Request {
  const optional = ['Content-Type: text/plain', 'Content-Disposition: render;handling=optional', '', 'A second part'];
  const body = ['--part', 'Content-Type: application/sdp', '', ...rig.sdp(1), '', '--part', ...optional, '--part--'];
  return { method: 'INVITE', headers: [contactOf(rig), 'Content-Type: multipart/mixed;boundary=part'], body };
}

function register(rig: Rig): Request {
  const { caller } = rig;
  const rows: Row[] = extras(
    `Contact: <${caller.contact};x-second=1>;expires=3600;q=0.5`,
    `Path: <sip:${caller.address};lr>`,
  );
  return binding(caller, ...rows, ...EXTENSION_ROWS);
}

function event(method: string, rig: Rig, headers: readonly string[], body?: readonly string[]): Request {
  return { method, headers: [contactOf(rig), 'Event: message-summary;id=1', ...headers], body };
}

const SUMMARY = 'application/simple-message-summary';

export const OUTSIDE: readonly Subject[] = [
  outside('INVITE', invite),
  outside('OPTIONS', () => ({ method: 'OPTIONS', headers: EXTENSION_ROWS })),
  outside('REGISTER', register, { roles: ['proxy', 'b2bua'], own: /^(?:start|To|Contact|Expires)/ }),
  outside('MESSAGE', () => ({ method: 'MESSAGE', headers: ['Content-Type: text/plain'], body: ['Fuzzing'] })),
  // RFC 6665 §4.4.3: with no time, it leaves no subscription behind.
  outside('SUBSCRIBE', (rig) => event('SUBSCRIBE', rig, ['Expires: 0', `Accept: ${SUMMARY}`]), {
    own: /^(?:Expires|Accept)/,
  }),
  outside('NOTIFY', (rig) =>
    event(
      'NOTIFY',
      rig,
      ['Subscription-State: active;expires=60', `Content-Type: ${SUMMARY}`],
      ['Messages-Waiting: no', 'Voice-Message: 0/0'],
    ),
  ),
  outside('multipart-INVITE', multipartInvite, { own: /^(?:Content-|body\.)/, onlyOwn: true }),
];
