import { bindDatagram } from '#net';
import { expect } from 'vitest';
import { test } from '../support/rig.ts';

test('a party holds the RTCP port beside its RTP port, so that RTCP cannot land on a SIP port', async ({ rig }) => {
  const { peer, invite } = await rig.inCallWithPeer();
  const rtp = Number(/^m=audio (\d+)/m.exec(invite.body)[1]);
  expect(rtp % 2).toBe(0);
  for (const port of [rtp, rtp + 1])
    await expect(bindDatagram({ host: peer.host, port }, () => {})).rejects.toMatchObject({ code: 'EADDRINUSE' });
});
