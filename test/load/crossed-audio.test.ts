import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { localLoad } from '../../fixtures/load/testing/local-load.ts';

const PORT = /m=audio \d+/;
const settings = { media: { toneDuration: 60, toneGap: 60 } };

/** A proxy for parties on one port, to which it returns everything. Its two INVITEs pass through `meddle` together. */
async function proxy(onTestFinished, range, meddle) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  const contacts = new Map();
  const invites = new Map();
  socket.on('message', (bytes, from) => {
    const text = String(bytes);
    const send = (message) => socket.send(message, from.port, from.address);
    const user = /^To:.*sip:(\d+)/m.exec(text)[1];
    if (text.startsWith('REGISTER')) {
      contacts.set(user, /^Contact:.*<(.*)>/m.exec(text)[1]);
      const rows = text.match(/^(?:Via|From|Call-ID|CSeq|Contact|Expires):.*/gm);
      return send(
        ['SIP/2.0 200 OK', ...rows, `${/^To:.*/m.exec(text)};tag=1`, 'Content-Length: 0\r\n\r\n'].join('\r\n'),
      );
    }
    if (!text.startsWith('INVITE')) return send(text);
    invites.set(/^Call-ID:.*/m.exec(text)[0], text.replace(/sip:\S+/, contacts.get(user)));
    if (invites.size === 2) meddle(...invites.values()).forEach(send);
  });
  return { role: 'proxy', sip: { host: '127.0.0.1', port: socket.address().port }, accounts: [{ range }] };
}

const withPortOf = (invite, other) => invite.replace(PORT, PORT.exec(other)[0]);
const crossing = (first, second) => [withPortOf(first, second), withPortOf(second, first)];
const CROSSED = [{ count: 2, text: expect.stringContaining("not those that this call's other end sends") }];

test.concurrent.for([
  ['passes if each call has its own audio', '1001-1004', (...both) => both, { causes: [], succeeded: 2 }],
  ['fails, under one cause, if it is crossed', '1001-1004', crossing, { causes: CROSSED, failed: 2 }],
  ['lets calls that share accounts swap, as a B2BUA may', '1001-1002', crossing, { causes: [], succeeded: 2 }],
])('basic-call-media %s', async ([, range, meddle, expected], { onTestFinished }) => {
  const profile = await proxy(onTestFinished, range, meddle);
  const options = { channels: 2, loops: 1, talkTime: 500 };
  expect(await localLoad(profile, 'basic-call-media', options, { settings })).toMatchObject(expected);
});
