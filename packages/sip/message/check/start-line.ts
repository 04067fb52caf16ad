import type { StartLine } from '../start-line.ts';
import { isToken } from '../syntax.ts';
import { shown, type Findings } from './findings.ts';
import { CONTROL } from './rows.ts';
import { checkUri } from './uri.ts';

const REQUEST_RULE = 'RFC 3261 §7.1';
const STATUS_RULE = 'RFC 3261 §7.2';
const NOT_IN_REASON = /["#<>[\\\]^`{|}]|%(?![\da-f]{2})/i;

export function checkStartLine(start: StartLine, findings: Findings): void {
  if (start.isSound) return;
  const before = findings.count;
  (start.kind === 'request' ? checkRequestLine : checkStatusLine)(start, findings);
  start.isSound = findings.count === before;
}

function checkRequestLine({ text: line, method, uri, version }: StartLine, findings: Findings): void {
  findings.about('The request line', REQUEST_RULE, line);
  if (!isToken(method)) findings.error('has a method that is not a token');
  checkVersion(version, findings);
  if (version !== '' && !line.endsWith(version)) findings.error('ends in whitespace');
  else if (version !== '' && line !== `${method} ${uri} ${version}`) {
    findings.error('does not have exactly one space between its three parts');
  }

  findings.about('The Request-URI', REQUEST_RULE, uri);
  if (uri.startsWith('<')) return findings.error('is enclosed in angle brackets');
  if (checkUri(uri, findings)?.headers.length) findings.error('has headers ("?name=value")', 'RFC 3261 §19.1.1');
}

function checkStatusLine({ text: line, version, code, reason }: StartLine, findings: Findings): void {
  findings.about('The status line', STATUS_RULE, line);
  checkVersion(version, findings);
  if (!/^[1-6]\d\d$/.test(code)) return findings.error('has a status code that is not from 100 to 699');
  if (!line.startsWith(`${version} ${code} `)) findings.error('does not have one space before and after the code');
  if (CONTROL.test(reason)) return findings.error('has a control character', 'RFC 3261 §25.1');
  // Only people read the phrase, so this is a warning.
  const character = NOT_IN_REASON.exec(reason)?.[0];
  if (character) findings.warning(`has an unescaped ${shown(character)} in the reason phrase`, 'RFC 3261 §25.1');
}

function checkVersion(version: string, findings: Findings): void {
  if (version === 'SIP/2.0') return;
  if (version === '') findings.error('has no SIP version');
  else if (version.toUpperCase() === 'SIP/2.0') findings.warning('has the version in lower case', REQUEST_RULE);
  else findings.error(`has the version ${shown(version)}, not SIP/2.0`, REQUEST_RULE);
}
