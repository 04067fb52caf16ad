import { formatAddress } from '#core';
import { extras, type Row } from '../message/lines.ts';
import type { Rig } from '../wire/rig.ts';
import { connectionOf } from '../wire/sdp.ts';

/** The rows that a message has only while they are mutated. They name no address but ours and the device's. */

export function routingRows({ caller }: Rig): Row[] {
  const { host } = caller.port.advertised;
  return extras(
    `Via: SIP/2.0/UDP ${caller.address};branch=z9hG4bKearlier;received=${host}`,
    `Route: <sip:${formatAddress(caller.port.hop.address)};lr>`,
    `Record-Route: <sip:${caller.address};lr;maddr=${formatAddress({ host })}>`,
  );
}

export const EXTENSION_ROWS: readonly Row[] = extras('Require: timer', 'Proxy-Require: sec-agree');

export const DESCRIPTIVE_ROWS: readonly Row[] = extras(
  'Allow: INVITE, ACK, CANCEL, BYE, OPTIONS',
  'Supported: replaces, timer',
  'Accept: application/sdp;q=1',
  'User-Agent: Offhook',
  'Date: Sat, 29 Feb 2020 12:00:00 GMT',
  'Timestamp: 54',
  'X-Fuzz: extension',
);

export const TIMER_ROWS: readonly Row[] = extras('Session-Expires: 1800;refresher=uac', 'Min-SE: 90');

export const REASON_ROWS: readonly Row[] = extras('Reason: Q.850;cause=16;text="Normal"');

export function callRows({ caller }: Rig): Row[] {
  return extras(
    'Expires: 120',
    'Subject: Fuzzing',
    'Privacy: none',
    'Content-Encoding: identity',
    'Content-Disposition: session;handling=required',
    'Alert-Info: <http://offhook.invalid/ring>',
    'Replaces: other@offhook.invalid;to-tag=a;from-tag=b',
    `P-Asserted-Identity: "Offhook fuzzer" <${caller.uri}>`,
    `Diversion: <${caller.uri}>;counter=1`,
  );
}

/** Laid into a plain offer or answer, each where RFC 8866 §5 has it. */
export function withSdpRows(plain: readonly Row[], { media }: Rig): Row[] {
  const key = Buffer.from('thirty bytes that are no secret'.slice(0, 30)).toString('base64');
  const video = [`m=video ${media.port} RTP/AVP 96`, 'a=rtpmap:96 H264/90000', 'a=fmtp:96 profile-level-id=42e01f'];
  return plain
    .flatMap((row): Row[] => {
      if (row === 't=0 0') return [...extras('b=AS:64'), row, ...extras('r=604800 3600 0')];
      return String(row).startsWith('m=audio') ? [row, ...extras(`c=${connectionOf(media.host)}`)] : [row];
    })
    .concat(
      extras(
        'a=ptime:20',
        `a=rtcp:${media.port + 1} ${connectionOf(media.host)}`,
        `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${key}|2^20`,
      ),
      video.map((row): Row => [row, 'video']),
      [`m=image ${media.port} udptl t38`, 'a=T38FaxMaxDatagram:400', 'a=T38FaxRateManagement:transferredTCF'].map(
        (row): Row => [row, 'fax'],
      ),
    );
}
