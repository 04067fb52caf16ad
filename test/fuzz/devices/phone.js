// The healthy phone. It only ever answers, so a call that it gives up ends without a BYE.
import { randomBytes, randomInt } from 'node:crypto';
import { answerOffer, readBody, TYPES } from './body.js';
import { createDigest } from './digest.js';
import { formatResponse, parseAddress, parseMediaType, parseRequest } from './message.js';

const [T1, T2, MAX_CALLS, MAX_TRANSACTIONS, RING_SECONDS] = [50, 4000, 8, 128, 60];
const METHODS = ['INVITE', 'ACK', 'CANCEL', 'BYE', 'OPTIONS', 'MESSAGE', 'UPDATE', 'PRACK', 'INFO', 'REFER'];
const ALLOW = `Allow: ${METHODS.join(', ')}`;
const REASONS = { 180: 'Ringing', 200: 'OK', 401: 'Unauthorized', 486: 'Busy Here', 487: 'Request Terminated' };
const newTag = () => randomBytes(6).toString('hex');
const refuse = (status, ...headers) => ({ status, headers });
const tryLater = () => refuse(500, `Retry-After: ${randomInt(11)}`);
const streamCount = (lines = []) => lines.filter((line) => line[0] === 'm').length;

/** `hook(point, ...)` gives undefined unless a fault wants something else there: see faults.js. */
export function createPhone({ port, mediaPort, hook }) {
  const digest = createDigest(hook);
  const [calls, transactions, timers] = [new Set(), new Map(), new Set()];
  let stopped = false;

  function after(ms, action) {
    if (stopped) return () => {};
    const timer = setTimeout(() => timers.delete(timer) && action(), ms);
    timers.add(timer);
    return () => timers.delete(timer) && clearTimeout(timer);
  }

  /** Sends the latest answer again, ever more slowly, until the function it returns is called or 64*T1 is over. */
  function repeat(transaction, giveUp) {
    let cancelNext;
    const wait = (ms) => {
      cancelNext = after(ms, () => {
        transaction.source.send(transaction.answer);
        wait(Math.min(2 * ms, T2));
      });
    };
    wait(T1);
    const cancelEnd = after(64 * T1, () => {
      cancelNext();
      giveUp?.();
    });
    return () => [cancelNext, cancelEnd].forEach((cancelOne) => cancelOne());
  }

  function respond(transaction, response) {
    const { request, source, tag } = transaction;
    const text = formatResponse(request, source, tag, { reason: REASONS[response.status] ?? 'Refused', ...response });
    if (stopped) return;
    transaction.quiet?.();
    Object.assign(transaction, { status: response.status, answer: hook('output', text) ?? text });
    source.send(transaction.answer);
    if (!transaction.key || response.status < 200) return;
    if (request.method === 'INVITE' && response.status >= 300 && !source.stream)
      transaction.quiet = repeat(transaction);
    transaction.keep = after(64 * T1, () => transactions.delete(transaction.key));
  }

  /** RFC 3261 §17.2.3, with the fields of an RFC 2543 match as well, since not every branch is unique. */
  function keyOf({ vias: [via], callId, from, number }, method) {
    const hop = [via.params.get('branch'), via.host, via.port].join(' ').toLowerCase();
    return [hop, callId, from.tag, number, method].join(' ');
  }

  function begin(transaction) {
    if (transactions.size >= MAX_TRANSACTIONS) {
      const oldest = [...transactions.values()].find(({ status }) => status >= 200);
      if (oldest.status >= 300) oldest.quiet?.();
      oldest.keep();
      transactions.delete(oldest.key);
    }
    transactions.set(transaction.key, transaction);
  }

  function findCall(request) {
    const { callId, from, to } = request;
    const call = [...calls].find((it) => it.callId === callId && it.tag === to.tag && it.remoteTag === from.tag);
    return call ?? hook('unmatched', request, [...calls]);
  }

  function end(call, cause, status = 487) {
    if (!hook('release', call, cause)) calls.delete(call);
    for (const waiting of call.unacknowledged.values()) waiting.quiet();
    call.unacknowledged.clear();
    call.stopRinging?.();
    if (call.ringing) respond(call.ringing, { status });
    Object.assign(call, { ringing: undefined, endedBy: cause });
  }

  /** The SDP that answers `offer`, or our own offer if there is none. Undefined if the offer will not do. */
  function describe(call, offer) {
    const own = call.media ?? ['t=0 0', `m=audio ${mediaPort} RTP/AVP 0 8`];
    const media = offer === undefined ? own : answerOffer(offer, mediaPort);
    if (!media || streamCount(media) < streamCount(call.media)) return undefined;
    if (String(media) !== String(call.media)) call.version++;
    call.media = media;
    return ['v=0', `o=- 1 ${call.version} IN IP4 127.0.0.1`, 's=-', 'c=IN IP4 127.0.0.1', ...media, ''].join('\r\n');
  }

  const dialogHeaders = ({ request, source }) => [
    ...request.headers.all('record-route').map((route) => `Record-Route: ${route}`),
    `Contact: <sip:phone@127.0.0.1:${port}${source.stream ? ';transport=tcp' : ''}>`,
    ALLOW,
  ];

  function accept(transaction, call, sdp, offer) {
    const { number } = transaction.request;
    if (offer === undefined) call.offeredIn = number;
    respond(transaction, { status: 200, headers: dialogHeaders(transaction), sdp });
    transaction.quiet = repeat(transaction, () => end(call, 'no ACK'));
    call.unacknowledged.set(number, transaction);
  }

  function ring(transaction, call, sdp, offer) {
    const { headers, number } = transaction.request;
    const seconds = Number(/^\d+$/.exec(headers.one('expires'))?.[0] ?? Infinity);
    const giveUp = () => end(call, 'no answer', seconds > RING_SECONDS ? 480 : 487);
    Object.assign(call, { ringing: transaction, stopRinging: after(1000 * Math.min(seconds, RING_SECONDS), giveUp) });
    call.owesAnswer = !headers.list('require').some((option) => option.toLowerCase() === '100rel');
    if (call.owesAnswer) return respond(transaction, { status: 180, headers: dialogHeaders(transaction) });
    // RFC 3262 §5: the first reliable answer carries our half of the offer and answer.
    Object.assign(call, { rseq: randomInt(1, 2 ** 31), offeredIn: offer === undefined ? number : undefined });
    const reliable = [...dialogHeaders(transaction), 'Require: 100rel', `RSeq: ${call.rseq}`];
    respond(transaction, { status: 180, headers: reliable, sdp });
    transaction.quiet = repeat(transaction, () => end(call, 'no PRACK', 500));
  }

  function invite(transaction, existing, offer) {
    const { callId, from, number, headers, uri } = transaction.request;
    const contacts = headers.list('contact').map((contact) => parseAddress(contact).uri.scheme);
    if (contacts.length !== 1 || contacts[0] === 'other') return { status: 400, reason: 'One SIP Contact Needed' };
    const ranges = headers.list('accept').map((range) => parseMediaType(range)?.name);
    if (ranges.length > 0 && !ranges.some((name) => /^(application|\*)\/(sdp|\*)$/.test(name))) return refuse(406);
    const rival = existing ?? [...calls].find((it) => it.ringing && it.callId === callId && it.remoteTag === from.tag);
    if (rival?.ringing) return tryLater(); // RFC 3261 §14.2
    if (existing?.offeredIn !== undefined) return refuse(491);
    if (!existing && calls.size >= MAX_CALLS) return refuse(486);
    const identity = { callId, tag: transaction.tag, remoteTag: from.tag };
    const call = existing ?? { ...identity, number, first: number, version: 0, unacknowledged: new Map() };
    calls.add((transaction.call = call));
    const sdp = describe(call, offer);
    if (sdp) return (!existing && uri.user === 'ringing' ? ring : accept)(transaction, call, sdp, offer);
    if (!existing) end(call, 'refused');
    return refuse(488);
  }

  function update(transaction, call, offer) {
    if (offer !== undefined && call.offeredIn !== undefined) return refuse(491); // RFC 3311 §5.2
    if (offer !== undefined && call.owesAnswer) return tryLater();
    const sdp = offer === undefined ? '' : describe(call, offer);
    return sdp === undefined ? refuse(488) : { status: 200, headers: dialogHeaders(transaction), sdp };
  }

  function prack({ request }, call, body) {
    const [, rseq, number, method] = /^(\d+)[ \t]+(\d+)[ \t]+([!-~]+)$/.exec(request.headers.one('rack')) ?? [];
    if (!method) return { status: 400, reason: 'Bad RAck' };
    if (!call.ringing || +rseq !== call.rseq || +number !== call.first || method !== 'INVITE') return refuse(481);
    const sdp = body === undefined || call.offeredIn !== undefined ? '' : describe(call, body);
    if (sdp === undefined) return refuse(488);
    call.ringing.quiet();
    Object.assign(call, { rseq: undefined, offeredIn: undefined });
    return { status: 200, sdp };
  }

  function bye(transaction, call) {
    respond(transaction, { status: 200 });
    end(call, 'BYE');
  }

  function cancel(transaction) {
    const original = transactions.get(keyOf(transaction.request, 'INVITE'));
    hook('cancel', original);
    if (!original) return refuse(481);
    transaction.tag = original.tag; // RFC 3261 §9.2
    respond(transaction, { status: 200 });
    if (original.status < 200) end(original.call, 'CANCEL');
  }

  function acknowledge(request) {
    const refused = transactions.get(keyOf(request, 'INVITE'));
    if (refused?.status >= 300) return refused.quiet?.();
    const call = findCall(request);
    call?.unacknowledged.get(request.number)?.quiet();
    if (call?.unacknowledged.delete(request.number) && call.offeredIn === request.number) call.offeredIn = undefined;
  }

  function options(_, call) {
    const status = call || calls.size < MAX_CALLS ? 200 : 486; // RFC 3261 §11.2
    return { status, headers: [ALLOW, `Accept: ${TYPES.join(', ')}, multipart/mixed`, 'Supported: 100rel'] };
  }

  function refer({ request }) {
    const targets = request.headers.list('refer-to');
    return refuse(targets.length === 1 && parseAddress(targets[0]) ? 603 : 400); // RFC 3515 §2.4.2
  }

  const ok = () => ({ status: 200 });
  const handlers = { invite, update, prack, bye, options, refer, message: ok, info: ok };

  /** The checks of RFC 3261 §8.2 and §12.2.2, then the method. Gives the answer, unless that has been sent. */
  function serve(transaction) {
    const { request } = transaction;
    const { method, uri, headers, to } = request;
    if (method === 'CANCEL') return cancel(transaction);
    if (!METHODS.includes(method))
      return refuse(/^(REGISTER|SUBSCRIBE|NOTIFY|PUBLISH)$/.test(method) ? 405 : 501, ALLOW);
    const guarded = !to.tag && (method === 'INVITE' || method === 'MESSAGE');
    if (guarded && !digest.allows(request)) return refuse(401, digest.challenge());
    if (uri.scheme !== 'sip') return refuse(416);
    const call = to.tag ? findCall(request) : undefined;
    if (!call && (to.tag || ['BYE', 'UPDATE', 'PRACK', 'INFO'].includes(method))) return refuse(481);
    if (!call && !['phone', 'ringing'].includes(uri.user ?? (method === 'OPTIONS' && 'phone'))) return refuse(404);
    const twin = ({ request: { callId, from, number, method: other }, key }) =>
      key !== transaction.key &&
      callId === request.callId &&
      from.tag === request.from.tag &&
      number === request.number &&
      other === method;
    if (!call && [...transactions.values()].some(twin)) return refuse(482);
    if (call && request.number <= call.number) return { status: 500, reason: 'CSeq Out Of Order' };
    if (call) call.number = request.number;
    const unknown = headers.list('require').filter((option) => option.toLowerCase() !== '100rel');
    if (unknown.length > 0) return refuse(420, `Unsupported: ${unknown.join(', ')}`);
    const types = ['INVITE', 'UPDATE', 'PRACK'].includes(method) ? ['application/sdp'] : TYPES;
    const { status, sdp } = readBody(headers, request.body, types);
    if (status) return refuse(status, `Accept: ${types.join(', ')}, multipart/mixed`, 'Accept-Encoding: identity');
    hook('admitted', request, { call, sdp });
    return stopped ? undefined : handlers[method.toLowerCase()](transaction, call, sdp);
  }

  function receive(text, source) {
    const parsed = stopped ? undefined : parseRequest(hook('input', text) ?? text, source.stream);
    const request = parsed && (hook('parsed', parsed) ?? parsed);
    if (!request || stopped) return;
    if (request.method === 'ACK') return request.problem ? undefined : acknowledge(request);
    if (request.problem) return respond({ request, source, tag: 'refused' }, request.problem);
    const key = keyOf(request, request.method);
    if (transactions.has(key)) return source.send(transactions.get(key).answer);
    const transaction = { key, request, source, tag: newTag() };
    begin(transaction);
    const response = serve(transaction);
    if (response) respond(transaction, response);
    if (!stopped) hook('answered', request);
  }

  function stop() {
    stopped = true;
    for (const timer of timers) clearTimeout(timer);
  }

  return { receive, after, stop };
}
