import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { CONFORMANCE_FILE } from '../conformance/page.ts';
import { nameDevices } from '../describe.ts';
import type { DeviceInfo } from '../meta.ts';
import { plainText } from '../text.ts';
import { categoryRules } from './categories.ts';
import { withAttachments } from './embed.ts';
import { seal } from './seal.ts';

const TIME_LIMIT = 600_000;
const TEST_ATTACHMENT = /^[\da-f-]{36}-attachment\./;
/** Allure shrinks an image to the height of the window, where a long ladder cannot be read. */
const FULL_HEIGHT = '<style>[data-testid="image-attachment-content"] img { max-height: none !important }</style>';
/** Allure's application starts before its data is parsed. Unless this exists by then, it looks for files and stays empty. */
const AWAIT_DATA = '<script>window.allureReportData = {};</script>';
/** Allure has no option for a link of our own. This one lies in its top bar, which is empty but on a test's page. */
const CONFORMANCE_LINK = `<a href="${CONFORMANCE_FILE}" id="conformance">Conformance by RFC section</a><style>
#conformance { position: fixed; top: 6px; left: 50%; transform: translateX(-50%); z-index: 10; padding: 4px 12px;
  border-radius: 6px; background: #2457c5; color: #fff; font: 600 13px/20px system-ui, sans-serif; text-decoration: none }
body:has([data-testid="test-result-info-title"]) #conformance { display: none }</style>`;

/** The whole report as one page, in pieces. */
export async function renderHtml(
  resultsDir: string,
  device: DeviceInfo | undefined,
  hasConformance = false,
): Promise<Iterable<string>> {
  const scratch = await mkdtemp(join(tmpdir(), 'offhook-report-'));
  try {
    const [config, output] = [join(scratch, 'allurerc.json'), join(scratch, 'report')];
    await writeFile(config, JSON.stringify(configure(output, device)));
    const heldBack = copyResults(resultsDir, join(scratch, 'results'));
    // Allure takes the folder as a glob pattern, so it gets no part of a path.
    const said = await runAllure(['generate', 'results', '--config', config], scratch);
    const page = join(output, 'index.html');
    if (!existsSync(page)) throw new Error(`Allure wrote no page. ${said}`);
    const html = seal(await readFile(page, 'utf8')).replace('</head>', `${FULL_HEIGHT}${AWAIT_DATA}</head>`);
    const linked = hasConformance ? html.replace('<body>', `<body>${CONFORMANCE_LINK}`) : html;
    return withAttachments(linked, resultsDir, heldBack);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Copies all but the attachments of tests, and returns their names. */
function copyResults(from: string, to: string): Set<string> {
  const heldBack = new Set<string>();
  mkdirSync(to);
  for (const name of readdirSync(from)) {
    if (TEST_ATTACHMENT.test(name)) heldBack.add(name);
    else copyFileSync(join(from, name), join(to, name));
  }
  return heldBack;
}

function configure(output: string, device: DeviceInfo | undefined): object {
  return {
    name: device ? `Offhook: ${nameDevices(device)}` : 'Offhook',
    output,
    categories: { rules: categoryRules().map((rule) => ({ ...rule, groupByMessage: false, expand: true })) },
    hideLabels: ['host', 'thread', 'language', 'framework'],
    plugins: {
      awesome: {
        options: { singleFile: true, reportLanguage: 'en', stepTreeExpansion: 'expanded', defaultSortBy: 'name,asc' },
      },
      agent: { enabled: false },
    },
  };
}

/**
 * In a process of its own, since Allure calls `process.exit` on failure. With an empty environment it finds no service
 * token, CI server or git remote to contact or to name in the page. Resolves to what it printed.
 */
function runAllure(args: readonly string[], cwd: string): Promise<string> {
  const cli = join(dirname(createRequire(import.meta.url).resolve('allure')), '..', 'cli.js');
  const options = { cwd, env: { PATH: '', ELECTRON_RUN_AS_NODE: '1' }, timeout: TIME_LIMIT };
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [cli, ...args], options, (error, stdout, stderr) => {
      const said = plainText(`${stderr}${stdout}`.trim().slice(0, 2000));
      if (error) reject(new Error(`Allure ended with ${error.signal ?? error.code}. ${said}`, { cause: error }));
      else resolve(said);
    });
  });
}
