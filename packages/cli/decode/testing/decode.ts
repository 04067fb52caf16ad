import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { decodeFiles } from '../index.ts';

const SAMPLES = process.env.OFFHOOK_SAMPLES;

export const SDP =
  'v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n';

/** The text of a legal request. */
export function sip(method, body = '', type = 'application/sdp') {
  return [
    `${method} sip:bob@example.com SIP/2.0`,
    'Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1',
    'Max-Forwards: 70',
    'From: "Žofie" <sip:zofie@example.com>;tag=1',
    'To: <sip:bob@example.com>',
    'Call-ID: one',
    `CSeq: 1 ${method}`,
    'Contact: <sip:zofie@192.0.2.1>',
    ...(body ? [`Content-Type: ${type}`] : []),
    `Content-Length: ${body.length}`,
    '',
    body,
  ].join('\r\n');
}

/** The path of a temporary file with this content. */
export async function saved(content, name = 'input') {
  const folder = await mkdtemp(join(tmpdir(), 'offhook-decode-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, name), content);
  return join(folder, name);
}

/** The path of a published sample. Skips the test if there are none. */
export function sample(context, ...path) {
  context.skip(!SAMPLES, 'OFFHOOK_SAMPLES does not name the folder of RFC 4475, RFC 5118 and capture samples');
  return join(SAMPLES, ...path);
}

export async function run(files, json) {
  const [out, err] = [[], []];
  const status = await decodeFiles(files, { json }, { out: (line) => out.push(line), err: (line) => err.push(line) });
  return { status, out, err };
}

/** Decodes one file as JSON. `verdicts` holds every problem as `severity: message`. */
export async function decodePath(path) {
  const { status, out, err } = await run([path], true);
  const lines = out.map((line) => JSON.parse(line));
  const verdicts = lines.flatMap(({ problems }) => problems.map(({ severity, message }) => `${severity}: ${message}`));
  return { status, err, lines, names: lines.map(({ name }) => name), verdicts };
}

export async function decode(content) {
  return decodePath(await saved(content));
}
