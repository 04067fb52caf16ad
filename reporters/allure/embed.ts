// Allure builds its page as one string, and is slow and large with the attachments of a whole suite. So it gets
// the results without them, and they are put into its page afterwards, one at a time.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { PLAYER, recordingOfPlayer } from './attachments.ts';

/** An attachment as a test's page names it. */
interface Link {
  readonly id: string;
  readonly ext: string;
  readonly name: string;
  readonly originalFileName: string;
}

interface Embedded {
  readonly link: Link;
  /** Of a player: the recording that it plays. */
  readonly recording: Link | undefined;
}

const TEST_PAGE = /(d\("data\/test-results\/\w+\.json",")([^"]*)/g;
/** It says that the data is complete, so ours goes before it. */
const DATA_SCRIPT = '<script defer>';
/** A player is made of its recording when it is opened, so that the page holds the audio once. */
const MAKE_PLAYER = `<script>function offhookPlayer(name, recording) {
  const get = () => btoa(${JSON.stringify(PLAYER.before)} + allureReportData[recording] + ${JSON.stringify(PLAYER.after)});
  Object.defineProperty(allureReportData, name, { get });
}</script>`;

/** The page in pieces, with `files` of `folder` in place of the attachments that Allure has missed. */
export function withAttachments(html: string, folder: string, files: ReadonlySet<string>): Iterable<string> {
  const embedded: Embedded[] = [];
  const mended = html.replace(TEST_PAGE, (_, start: string, base64: string) => {
    const links = new Map<string, Link>();
    const page: unknown = JSON.parse(Buffer.from(base64, 'base64').toString(), (_key, value: Link | null) => {
      if (!value || !files.has(value.originalFileName)) return value;
      links.set(value.name, value);
      return { ...value, missed: false, contentLength: statSync(join(folder, value.originalFileName)).size };
    });
    for (const link of links.values())
      embedded.push({ link, recording: links.get(recordingOfPlayer(link.name) ?? '') });
    return start + Buffer.from(JSON.stringify(page)).toString('base64');
  });
  const place = mended.lastIndexOf(DATA_SCRIPT);
  if (place < 0 || embedded.length !== files.size) {
    throw new Error('this version of Allure writes a page into which Offhook cannot put the attachments.');
  }
  return pieces(mended.slice(0, place), embedded, mended.slice(place), folder);
}

function* pieces(head: string, embedded: readonly Embedded[], tail: string, folder: string): Iterable<string> {
  yield head + MAKE_PLAYER;
  for (const { link, recording } of embedded) {
    if (recording) yield `<script>offhookPlayer(${keyOf(link)},${keyOf(recording)})</script>\n`;
    else yield `<script>d(${keyOf(link)},"${readFileSync(join(folder, link.originalFileName), 'base64')}")</script>\n`;
  }
  yield tail;
}

function keyOf({ id, ext }: Link): string {
  return JSON.stringify(`data/attachments/${id}${ext}`);
}
