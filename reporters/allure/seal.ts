const CHARSET = '<meta charset="utf-8">';
const ANALYTICS_HOST = 'googletagmanager.com';
const ANALYTICS =
  /<script async src="https:\/\/www\.googletagmanager\.com\/[^"]*"><\/script>\s*<script>[^<]*<\/script>/;
/** Whatever else a later Allure may want to fetch, the browser refuses. */
const POLICY = "default-src data: blob: 'unsafe-inline' 'unsafe-eval'; form-action 'none'";

/** Makes Allure's page one that calls out to nobody, or refuses it. */
export function seal(html: string): string {
  const sealed = html
    .replace(ANALYTICS, '')
    .replace(CHARSET, `${CHARSET}\n    <meta http-equiv="Content-Security-Policy" content="${POLICY}">`);
  if (!html.includes(CHARSET) || new RegExp(`src="[^"]*${ANALYTICS_HOST}`).test(sealed)) {
    throw new Error('this version of Allure writes a page from which Offhook cannot remove the analytics tag.');
  }
  return sealed;
}
