import { unescape } from 'node:querystring';
import { printable, UsageError } from '#core';
import { isLoopback } from '#net';
import type { Profile } from './types.ts';

/** Its host, and any maddr, which takes the host's place (RFC 3261 §19.1.1). */
function hostsOf(uri: string): string[] {
  const [hostPort = '', ...parameters] = uri.replace(/^sips?:(?:[^@]*@)?/i, '').split(';');
  const maddrs = parameters.flatMap((parameter) => /^maddr=(.*)$/is.exec(unescape(parameter))?.[1] ?? []);
  return [hostPort.replace(/:\d+$/, ''), ...maddrs];
}

function objectionTo({ sip }: Profile): string | undefined {
  if (!sip) return 'the profile has no sip.host';
  if (!isLoopback(sip.host)) return `${sip.host} is not a loopback address`;
  const remote = (sip.outboundProxy ? hostsOf(sip.outboundProxy) : []).find((host) => !isLoopback(host));
  return remote === undefined ? undefined : `${printable(remote)} in sip.outboundProxy is not a loopback address`;
}

/** Refuses `what`, such as `Fuzzing`, unless the profile allows it or the device is on loopback. It looks up no name. */
export function requireDisruptive(profile: Profile, what: string): void {
  const objection = profile.allowDisruptive ? undefined : objectionTo(profile);
  if (objection === undefined) return;
  throw new UsageError(
    `${what} can put a device out of service, and ${objection}. ` +
      `If you may disrupt ${printable(profile.name)}, set allowDisruptive: true in its profile.`,
  );
}
