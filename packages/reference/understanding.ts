import * as sip from '#sip';

const BODY_TYPES: Readonly<Record<string, readonly string[]>> = {
  MESSAGE: ['text/plain'],
  INFO: ['application/dtmf-relay', 'application/dtmf'],
};

function extensions(request: sip.SipMessage): sip.Draft | undefined {
  const unsupported = sip.unsupportedExtensions(request).join(', ');
  return unsupported ? sip.statusOf(420, { Unsupported: unsupported }) : undefined;
}

function fieldOf({ fields }: sip.BodyPart, name: string): string | undefined {
  return fields.find((field) => sip.canonicalName(field.name) === name)?.value.toLowerCase();
}

function content(request: sip.SipMessage): sip.Draft | undefined {
  const types = BODY_TYPES[request.method] ?? ['application/sdp'];
  const unreadable = request.parts.filter(
    (part) => !types.includes(part.type) || (fieldOf(part, 'content-encoding') ?? 'identity') !== 'identity',
  );
  // RFC 5621 §6.1: one of several alternatives is enough.
  if (request.contentType === 'multipart/alternative' && unreadable.length < request.parts.length) return undefined;
  const isOptional = (part: sip.BodyPart): boolean =>
    sip.splitParams(fieldOf(part, 'content-disposition') ?? '').params.get('handling') === 'optional';
  if (unreadable.every(isOptional)) return undefined;
  return sip.statusOf(415, {
    ...sip.ACCEPTS,
    Accept: [...types, 'multipart/mixed', 'multipart/alternative'].join(', '),
  });
}

/** RFC 3261 §21.4.7: the 200 to an INVITE needs SDP. */
function acceptance(request: sip.SipMessage): sip.Draft | undefined {
  if (request.method !== 'INVITE' || request.header('Accept') === undefined) return undefined;
  const takesSdp = ['application/sdp', 'application/*', '*/*'].some((type) => request.hasToken('Accept', type));
  return takesSdp ? undefined : sip.statusOf(406);
}

/** The refusal of a request whose extensions or body a user agent does not understand (RFC 3261 §8.2.2.3, §8.2.3). */
export function notUnderstood(request: sip.SipMessage): sip.Draft | undefined {
  return extensions(request) ?? content(request) ?? acceptance(request);
}
