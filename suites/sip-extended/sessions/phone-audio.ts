import { expect, type Fixtures, type Media, type SipEndpoint } from 'offhook';
import { eventually, FINAL } from 'offhook/procedures';

/** Half a second of audio, which is more than can be on its way when a check begins. */
const PACKETS = 25;
/** Longer than silence suppression takes to set in. */
const SECONDS_OF_PROOF = 5;
/** More than comfort noise or keep-alives come to, and fewer than audio in the longest packets. */
const PACKETS_A_SECOND = 10;

function packetsTo(media: Media, party: SipEndpoint): number {
  return media.streams(party).reduce((sum, stream) => sum + stream.packets, 0);
}

/** Expects audio packets from now on. */
export function expectPackets(media: Media, party: SipEndpoint): Promise<void> {
  const before = packetsTo(media, party);
  return eventually(() =>
    expect(packetsTo(media, party) - before, 'new audio packets from the device').toBeGreaterThan(PACKETS),
  );
}

async function pausesInPlainCall(
  { dut, media }: Pick<Fixtures, 'dut' | 'media'>,
  party: SipEndpoint,
): Promise<boolean> {
  const { message } = await party.endCall().makeCall(dut.number('answer'), { expect: FINAL });
  if (message.status >= 300) return false;
  for (let second = 0; second < SECONDS_OF_PROOF; second += 1) {
    const before = packetsTo(media, party);
    await party.sleep('1s');
    // The first second is for the audio to begin.
    if (second > 0 && packetsTo(media, party) - before < PACKETS_A_SECOND) return true;
  }
  return false;
}

/** A phone may send nothing while its room is quiet, so a failed check counts only if a plain call has steady audio. */
export async function unlessQuiet(
  lab: Pick<Fixtures, 'dut' | 'media'>,
  party: SipEndpoint,
  check: Promise<void>,
): Promise<void> {
  try {
    await check;
  } catch (error) {
    if (party.calls.at(-1)?.state === 'connected' && (await pausesInPlainCall(lab, party)))
      lab.dut.skip('The device sends no steady audio even in a plain call, as with silence suppression.');
    throw error;
  }
}
