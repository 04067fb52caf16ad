import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that holds `files` and lasts as long as the test. */
export function folderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'offhook-reports-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** The results in an `allure-results` folder, by name. Each can read its own attachments. */
export function allureResultsIn(folder) {
  return readdirSync(folder)
    .filter((file) => file.endsWith('-result.json'))
    .map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')))
    .map((result) => ({
      ...result,
      attachment: (name) => readFileSync(join(folder, result.attachments.find((one) => one.name === name).source)),
    }))
    .toSorted((a, b) => a.fullName.localeCompare(b.fullName));
}

/** A data file that Allure has put into its single page. */
export function embeddedJson(html, name) {
  const start = html.indexOf(`d("${name}","`) + name.length + 6;
  return JSON.parse(Buffer.from(html.slice(start, html.indexOf('"', start)), 'base64').toString());
}
