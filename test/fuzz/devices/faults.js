// One planted fault each.
//
// A hook fires by giving anything but undefined or false. A crash, hang or health fault then takes effect (after
// `delay` ms, if it has one); for the other kinds the phone goes on with the hook's value in place of its own.
//   input(text)                       the bytes of one message
//   parsed(request)                   before its `problem`, if any, is refused
//   digest(given, expected)           whether the two hashes match
//   unmatched(request, calls)         the call for a request that belongs to none
//   admitted(request, { call, sdp })  past authentication and every general check
//   cancel(transaction)               the INVITE that a CANCEL matches, if any
//   release(call, cause)              whether a call that ends keeps its slot
//   output(text)                      the bytes of an answer
//   answered(request)                 after the answer has gone out
import { isUtf8 } from './message.js';

const head = (text) => text.split('\r\n\r\n')[0];
const fault = (name, inDialog, about, hooks) => ({ name, kind: name.split('-')[0], inDialog, about, ...hooks });

export const FAULTS = [
  fault('crash-1', false, 'A negative Content-Length is used as the size of a copy.', {
    input: (text) => /\r\n(content-length|l)[ \t]*:[ \t]*-0*[1-9]/i.test(head(text)),
  }),
  fault('crash-2', false, 'More than 16 Via values overrun a fixed array.', {
    parsed: (request) => request.vias.length > 16,
  }),
  fault('crash-3', false, 'A Call-ID of over 255 bytes overruns a log record, which is written after the answer.', {
    delay: 30,
    answered: (request) => request.callId.length > 255,
  }),
  fault('crash-4', false, 'Past authentication, a payload type over 127 in an m= line indexes the codec table.', {
    admitted: ({ method }, { call, sdp = '' }) =>
      method === 'INVITE' &&
      !call &&
      /^m=\S+ \S+ RTP\/\S+ (.*)/m
        .exec(sdp)?.[1]
        .split(' ')
        .some((type) => type > 127),
  }),
  fault('crash-5', true, 'A re-INVITE or UPDATE without Contact refreshes the target from a null pointer.', {
    admitted: ({ method, headers }, { call }) => call && /^(INVITE|UPDATE)$/.test(method) && !headers.one('contact'),
  }),
  fault('crash-6', true, 'A CANCEL uses the call that a BYE freed while it was ringing.', {
    cancel: (invite) => invite?.status === 487 && invite.call.endedBy === 'BYE',
  }),
  fault('hang-1', false, 'The scan for the closing quote of a display name never ends if there is none.', {
    parsed: ({ headers }) =>
      ['from', 'to', 'contact'].flatMap(headers.all).some((value) => /^"([^"\\]|\\.)*\\?$/.test(value)),
  }),
  fault('hang-2', true, 'An UPDATE waits for the lock that an answered re-INVITE holds until its ACK.', {
    admitted: ({ method }, { call }) =>
      method === 'UPDATE' && [...call.unacknowledged.keys()].some((number) => number !== call.first),
  }),
  fault('acceptance-1', false, 'Only as much of the digest is compared as was sent, so a short or empty one passes.', {
    digest: (given, expected) => given !== expected && expected.startsWith(given),
  }),
  fault('acceptance-2', true, 'A request is matched to its dialog without the From tag.', {
    unmatched: ({ callId, to }, calls) => calls.find((call) => call.callId === callId && call.tag === to.tag),
  }),
  fault('acceptance-3', false, 'A CSeq number over 32 bits wraps round.', {
    parsed: (request) =>
      request.problem?.reason === 'CSeq Out Of Range' && {
        ...request,
        number: request.number % 2 ** 32 || 0,
        problem: undefined,
      },
  }),
  fault('leak-1', true, 'A BYE that overtakes the first ACK gets 200, but the call lives on.', {
    release: (call, cause) => cause === 'BYE' && call.unacknowledged.has(call.first),
  }),
  fault('leak-2', false, 'An INVITE that is refused for its SDP keeps its slot, which no request can free.', {
    release: (call, cause) => cause === 'refused' && Object.assign(call, { callId: undefined }),
  }),
  fault('malformed-1', false, 'A display name is copied into the answer without the backslash of an escaped quote.', {
    output(text) {
      const spoilt = text.replaceAll(/^(From|To): ".*/gm, (line) => line.replaceAll(/\\(["\\])/g, '$1'));
      return spoilt !== text && spoilt;
    },
  }),
  fault('misread-1', false, 'A line folded with a tab is taken for a new header.', {
    input: (text) => head(text).includes('\r\n\t') && text.replace(/\r\n\t[ \t]*/, '\r\n'),
  }),
  fault('health-1', false, 'A header that is not UTF-8 kills the web interface, which shows recent requests.', {
    parsed: ({ headers }) => headers.fields.some(({ value }) => !isUtf8(value)),
  }),
];
