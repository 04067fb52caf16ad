/** Which headers a message must have, and how they must agree. */
import type { SipMessage } from '../message.ts';
import { splitList } from '../names.ts';
import { splitSentBy } from '../via.ts';
import { shown, type Findings } from './findings.ts';
import { MAX_UINT32 } from './values.ts';

type Requirement = readonly [header: string, rule: string];

const MAGIC_COOKIE = 'z9hG4bK';
const ALWAYS = ['Via', 'From', 'To', 'Call-ID', 'CSeq'];
const IN_REQUEST = ALWAYS.map((header): Requirement => [header, 'RFC 3261 §8.1.1']);
const IN_RESPONSE = ALWAYS.map((header): Requirement => [header, 'RFC 3261 §8.2.6.2']);
const CREATES_DIALOG = ['INVITE', 'SUBSCRIBE', 'REFER'];

const BY_METHOD: ReadonlyMap<string, readonly Requirement[]> = new Map([
  ['PRACK', [['RAck', 'RFC 3262 §7.2']]],
  ['REFER', [['Refer-To', 'RFC 3515 §2.4.1']]],
  ['PUBLISH', [['Event', 'RFC 3903 §4']]],
  ['SUBSCRIBE', [['Event', 'RFC 6665 §3.1.2']]],
  [
    'NOTIFY',
    [
      ['Event', 'RFC 6665 §3.2.1'],
      ['Subscription-State', 'RFC 6665 §4.1.3'],
    ],
  ],
]);

const BY_STATUS: ReadonlyMap<number, Requirement> = new Map([
  [401, ['WWW-Authenticate', 'RFC 3261 §20.44']],
  [405, ['Allow', 'RFC 3261 §21.4.6']],
  [407, ['Proxy-Authenticate', 'RFC 3261 §22.3']],
  [420, ['Unsupported', 'RFC 3261 §21.4.15']],
  [421, ['Require', 'RFC 3261 §21.4.16']],
  [422, ['Min-SE', 'RFC 4028 §6']],
  [423, ['Min-Expires', 'RFC 3261 §10.3']],
]);

function lacks(message: SipMessage, header: string): boolean {
  return message.header(header) === undefined;
}

function demand(message: SipMessage, requirement: Requirement, findings: Findings): void {
  if (lacks(message, requirement[0])) findings.about(...requirement).error(`is missing from ${message.summary}`);
}

function demandIdentity(message: SipMessage, requirements: readonly Requirement[], findings: Findings): void {
  // What can be read is there.
  if (message.via && message.from && message.to && message.callId && message.cseq) return;
  for (const requirement of requirements) demand(message, requirement, findings);
}

export function checkRequest(message: SipMessage, findings: Findings): void {
  demandIdentity(message, IN_REQUEST, findings);
  for (const requirement of BY_METHOD.get(message.method) ?? []) demand(message, requirement, findings);
  checkSequence(message, findings);
  checkTopVia(message, findings);
  checkContacts(message, findings);
  // RFC 2543 asked for neither of these, and RFC 3261 (§16.3, §12.1.1) has a receiver do without.
  if (lacks(message, 'max-forwards')) findings.about('Max-Forwards', 'RFC 3261 §8.1.1.6').warning('is missing');
  if (message.from && message.from.tag === undefined) {
    findings.about('From', 'RFC 3261 §8.1.1.3', message.header('from')).warning('has no tag');
  }
}

function isOutsideDialog(message: SipMessage): boolean {
  return message.to !== undefined && message.to.tag === undefined;
}

function checkSequence(message: SipMessage, findings: Findings): void {
  const { cseq, method } = message;
  if (!cseq) return;
  findings.about('CSeq', 'RFC 3261 §8.1.1.5', message.header('cseq'));
  if (cseq.method !== method) findings.error(`has a method other than the request line's ${shown(method)}`);
  // A CANCEL repeats the number of its request, and a dialog may count on past 2^31.
  if (cseq.number >= 2 ** 31 && cseq.number <= MAX_UINT32 && method !== 'CANCEL' && isOutsideDialog(message)) {
    findings.error('has a number of 2^31 or more outside a dialog');
  }
}

function checkTopVia(message: SipMessage, findings: Findings): void {
  if (!message.via) return;
  const [top = ''] = splitList('via', message.header('via') ?? '');
  const { branch } = message.via;
  findings.about('The top Via', 'RFC 3261 §8.1.1.7', top);
  if (!top.startsWith('SIP/2.0/') && splitSentBy(top)?.protocol.toUpperCase() !== 'SIP/2.0') {
    findings.error('has a protocol other than SIP/2.0');
  }
  if (branch === undefined) findings.warning('has no branch');
  else if (branch === MAGIC_COOKIE) findings.warning('has a branch that is only the magic cookie', 'RFC 4475 §3.2.1');
  else if (!branch.startsWith(MAGIC_COOKIE)) findings.warning(`has a branch without the magic cookie ${MAGIC_COOKIE}`);
}

function checkContacts(message: SipMessage, findings: Findings): void {
  const contacts = message.headers('contact');
  if (contacts.includes('*')) return checkWildcard(message, contacts.length, findings);
  if (!CREATES_DIALOG.includes(message.method) || !isOutsideDialog(message)) return;
  findings.about('Contact', 'RFC 3261 §8.1.1.8', message.header('contact'));
  if (contacts.length > 1) findings.error(`has more than one value in ${message.method}`);
  if (!lacks(message, 'contact')) return;
  // RFC 4475 §3.4.1: an RFC 2543 client, known by its branch, need not send one.
  const severity = message.via?.branch?.startsWith(MAGIC_COOKIE) ? 'error' : 'warning';
  findings[severity](`is missing from ${message.method}`);
}

function checkWildcard(message: SipMessage, count: number, findings: Findings): void {
  findings.about('Contact "*"', 'RFC 3261 §10.2.2');
  if (message.method !== 'REGISTER' || !message.isRequest) findings.error('is allowed only in REGISTER');
  else if (count > 1) findings.error('is not the only Contact', 'RFC 3261 §10.3');
  else if (!/^0+$/.test(message.header('expires') ?? '')) findings.error('is allowed only with "Expires: 0"');
}

export function checkResponse(message: SipMessage, findings: Findings): void {
  const { status, method } = message;
  demandIdentity(message, IN_RESPONSE, findings);
  const requirement = BY_STATUS.get(status);
  if (requirement) demand(message, requirement, findings);
  if (status >= 200 && status < 300 && method === 'INVITE') demand(message, ['Contact', 'RFC 3261 §12.1.1'], findings);
  if (status > 100 && status < 200 && message.hasToken('require', '100rel')) {
    demand(message, ['RSeq', 'RFC 3262 §3'], findings);
  }
  if (message.headers('contact').includes('*')) checkWildcard(message, 1, findings);
  // RFC 3261 §12.1.2 has a client do without the tag, for the sake of RFC 2543.
  if (status > 100 && isOutsideDialog(message)) {
    findings.about('To', 'RFC 3261 §8.2.6.2', message.header('to')).warning('has no tag');
  }
}
