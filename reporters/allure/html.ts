import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { CONFORMANCE_FILE } from '../conformance/page.ts';
import { nameDevices } from '../describe.ts';
import type { DeviceInfo } from '../meta.ts';
import { plainText } from '../text.ts';
import { categoryRules } from './categories.ts';
import { seal } from './seal.ts';

const TIME_LIMIT = 600_000;
/** Allure shrinks an image to the height of the window, where a long ladder cannot be read. */
const FULL_HEIGHT = '<style>[data-testid="image-attachment-content"] img { max-height: none !important }</style>';
/** Allure's application starts before its data is parsed. Unless this exists by then, it looks for files and stays empty. */
const AWAIT_DATA = '<script>window.allureReportData = {};</script>';
/** Allure has no option for a link of our own, so this one lies over the empty middle of its top bar. */
const CONFORMANCE_LINK =
  `<a href="${CONFORMANCE_FILE}" style="position:fixed;top:6px;left:50%;transform:translateX(-50%);z-index:10;` +
  'padding:4px 12px;border-radius:6px;background:#2457c5;color:#fff;font:600 13px/20px system-ui,sans-serif;' +
  'text-decoration:none">Conformance by RFC section</a>';

/** The whole report as one page. */
export async function renderHtml(
  resultsDir: string,
  device: DeviceInfo | undefined,
  hasConformance = false,
): Promise<string> {
  const scratch = await mkdtemp(join(tmpdir(), 'offhook-report-'));
  try {
    const [config, output] = [join(scratch, 'allurerc.json'), join(scratch, 'report')];
    await writeFile(config, JSON.stringify(configure(output, device)));
    // Allure takes the folder as a glob pattern, so it gets no part of the user's path.
    const said = await runAllure(['generate', basename(resultsDir), '--config', config], dirname(resultsDir));
    const page = join(output, 'index.html');
    if (!existsSync(page)) throw new Error(`Allure wrote no page. ${said}`);
    const html = seal(await readFile(page, 'utf8')).replace('</head>', `${FULL_HEIGHT}${AWAIT_DATA}</head>`);
    return hasConformance ? html.replace('<body>', `<body>${CONFORMANCE_LINK}`) : html;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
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
