import type { Problem } from '#core';
import { carriesMedia, sameFormat } from './codecs.ts';
import {
  type Codecs,
  isRtp,
  isSecure,
  type MediaDescription,
  receives,
  sends,
  type SessionDescription,
} from './description.ts';
import { Findings, shown } from './findings.ts';
import { remembered } from './remembered.ts';
import { agreedByTheirAnswer } from './sdes.ts';

/** Where an answer breaks the rules for its offer. */
export function checkAnswer(offer: SessionDescription, answer: SessionDescription): Problem[] {
  // An offer that a test spoiled on purpose has no right answer.
  if (offer.problems.some(({ severity }) => severity === 'error')) return [];
  const findings = new Findings();
  if (answer.media.length !== offer.media.length) {
    const counts = `${answer.media.length} m= lines, and the offer has ${offer.media.length}`;
    findings.error(`The SDP answer has ${counts}`, 'RFC 3264 §6');
  }
  if (answer.timing && offer.timing && answer.timing !== offer.timing) {
    findings.warning(`The SDP answer has ${shown(`t=${answer.timing}`)}, unlike the offer`, 'RFC 3264 §6');
  }
  offer.media.forEach((offered, index) => {
    const answered = answer.media[index];
    if (!answered) return;
    const stream = `Stream ${index + 1} of the SDP answer`;
    checkStream(stream, offered, answered, findings);
    if (offered.port === 0 || answered.port === 0 || !isSecure(offered) || !isSecure(answered)) return;
    const keying = agreedByTheirAnswer(offer, offered, answered);
    if (keying && 'reason' in keying) findings.error(`${stream} ${keying.reason}`, keying.rule);
  });
  return findings.problems;
}

/** Where an offer breaks the rules for a session that has `streams` m= lines. */
export function checkOffer(offer: SessionDescription, streams: number): Problem[] {
  if (offer.media.length >= streams) return [];
  const message = `The SDP offer has ${offer.media.length} m= lines, but the session has ${streams}; a removed stream stays, with port 0`;
  return [{ severity: 'error', message, rule: 'RFC 3264 §8' }];
}

function checkStream(stream: string, offered: MediaDescription, answered: MediaDescription, findings: Findings): void {
  if (answered.type !== offered.type && answered.type.toLowerCase() !== offered.type.toLowerCase()) {
    return findings.error(
      `${stream} is ${shown(answered.type)}, but ${shown(offered.type)} was offered`,
      'RFC 3264 §6.1',
    );
  }
  if (answered.port === 0) return;
  if (offered.port === 0) {
    return findings.error(`${stream} has port ${answered.port}, but was offered with port 0`, 'RFC 3264 §8.2');
  }
  if (answered.protocol !== offered.protocol && answered.protocol.toUpperCase() !== offered.protocol.toUpperCase()) {
    // No media can flow if only one side encrypts.
    findings[isSecure(offered) === isSecure(answered) ? 'warning' : 'error'](
      `${stream} uses ${shown(answered.protocol)}, but ${shown(offered.protocol)} was offered`,
      'RFC 3264 §6',
    );
  }
  if (!shareFormat(offered, answered)) {
    const lists = `it lists ${formatNames(answered)}, and the offer ${formatNames(offered)}`;
    findings.error(`${stream} has no codec in common with the offer: ${lists}`, 'RFC 3264 §6.1');
  }
  const [asked, given] = [offered.declaredDirection, answered.declaredDirection];
  if ((sends(given) && !receives(asked)) || (receives(given) && !sends(asked))) {
    const allowed = asked === 'inactive' ? 'inactive' : `${asked === 'sendonly' ? 'recvonly' : 'sendonly'} or inactive`;
    findings.error(`${stream} is ${given}, but an offer of ${asked} allows only ${allowed}`, 'RFC 3264 §6.1');
  }
}

function shareFormat(offered: MediaDescription, answered: MediaDescription): boolean {
  if (!isRtp(offered.protocol) || offered.codecs.length === 0) {
    return offered.formats.some((ours) =>
      answered.formats.some((theirs) => ours.toLowerCase() === theirs.toLowerCase()),
    );
  }
  return shareCodec(offered.codecs, answered.codecs);
}

const shareCodec = remembered((offered: Codecs, answered: Codecs): boolean => {
  // Telephone events alone make no call, unless nothing else was offered.
  const needed = offered.some(carriesMedia) ? offered.filter(carriesMedia) : offered;
  return needed.some((ours) => answered.some((theirs) => sameFormat(ours, theirs)));
});

function formatNames({ formats, codecs }: MediaDescription): string {
  const names = formats.map((format) => {
    const codec = codecs.find(({ payloadType }) => String(payloadType) === format);
    if (!codec) return format;
    return /^(AMR|H264)/i.test(codec.name) && codec.parameters ? `${codec.name} (${codec.parameters})` : codec.name;
  });
  return shown(names.join(' '));
}
