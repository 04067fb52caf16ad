import { codecsNamed, telephoneEvent } from './codecs.ts';
import { type CryptoText, freshCrypto } from './crypto.ts';
import type { Codec } from './description.ts';
import { checkAddress, checkPort, type MediaAddress, newOrigin, writeBody, writeOrigin, writeStream } from './write.ts';

export type SdpTemplateName =
  | 'simpleSession'
  | 'simpleSecureSession'
  | 'multipleSessions'
  | 'g723At5.3'
  | 'g729AnnexA'
  | 'amrOctetAligned';

type Template = (local: MediaAddress) => string;

/** Ready-made bodies. Each call gives a new session. */
export const SDP_TEMPLATES: Readonly<Record<SdpTemplateName, Template>> = {
  simpleSession: template((port) => [audio(port, codecsNamed(['PCMU']))]),
  simpleSecureSession: template((port) => [
    audio(port, codecsNamed(['PCMU']), [freshCrypto('1', 'AES_CM_128_HMAC_SHA1_80')]),
  ]),
  /** The second stream has the neighbouring RTP port. */
  multipleSessions: template((port) => [
    audio(port, codecsNamed(['PCMU'])),
    audio(port > 65_533 ? port - 2 : port + 2, codecsNamed(['PCMA'])),
  ]),
  // RFC 4856 names the parameters of G723 and G729.
  'g723At5.3': template((port) => [
    audio(
      port,
      codecsNamed(['G723']).map((codec) => ({ ...codec, parameters: 'bitrate=5.3;annexa=no' })),
    ),
  ]),
  /** Annex A has the same packets as plain G.729, so only the lack of Annex B is signalled. RFC 3551 §4.5.6 */
  g729AnnexA: template((port) => [audio(port, codecsNamed(['G729']))]),
  amrOctetAligned: template((port) => [audio(port, codecsNamed(['AMR']))]),
};

function template(streams: (port: number) => string[]): Template {
  return (local) => {
    const address = checkAddress(local.address);
    return writeOrigin(newOrigin(address)) + writeBody(address, '0 0', streams(checkPort(local.port)));
  };
}

function audio(port: number, codecs: readonly Codec[], crypto?: readonly CryptoText[]): string {
  return writeStream('audio', { port }, [...codecs, telephoneEvent(8000)], { direction: 'sendrecv', crypto });
}
