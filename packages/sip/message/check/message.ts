import type { Problem } from '#core';
import { readParts } from '../body.ts';
import type { Head } from '../head.ts';
import { MAX_MESSAGE_BYTES } from '../limits.ts';
import type { SipMessage } from '../message.ts';
import { Findings } from './findings.ts';
import { checkRequest, checkResponse } from './required.ts';
import { checkRows } from './rows.ts';
import { checkStartLine } from './start-line.ts';

/** An error is a broken MUST or grammar rule; a warning is what a receiver is expected to tolerate. */
export function checkMessage(message: SipMessage, head: Head, bodyLength: number): readonly Problem[] {
  const findings = new Findings();
  const { bytes } = message;
  if (bytes.length > MAX_MESSAGE_BYTES) {
    findings
      .about('The message', 'Offhook limit')
      .error(`has ${bytes.length} bytes; the limit is ${MAX_MESSAGE_BYTES}`);
  } else if (head.start.text === '') {
    findings.about('The message', 'RFC 3261 §7').error('is empty');
  } else if (head.start.kind === 'neither') {
    findings.about('The first line', 'RFC 3261 §7', head.start.text).error('is neither a request nor a status line');
  } else {
    checkStartLine(head.start, findings);
    checkLines(head, findings);
    checkRows(head.rows, bytes, findings);
    (message.isRequest ? checkRequest : checkResponse)(message, findings);
    checkLength(message, head, findings);
    checkBody(message, bodyLength, findings);
  }
  return findings.list();
}

function checkLines({ rows, leadingBytes, startLineEndsInBareLineFeed }: Head, findings: Findings): void {
  findings.about('The message', 'RFC 3261 §7');
  if (!rows.hasEmptyLine) findings.error('has no empty line after its headers');
  if (rows.hasBareLineFeed || startLineEndsInBareLineFeed) findings.warning('has lines that end in LF, not CRLF');
  if (leadingBytes > 0) findings.warning('has line breaks before its start line', 'RFC 3261 §7.5');
}

function checkLength(message: SipMessage, { rows }: Head, findings: Findings): void {
  const stated = rows.statedLength;
  const actual = message.bytes.length - rows.bodyStart;
  if (stated === undefined || stated === actual) return;
  findings.about('Content-Length', 'RFC 3261 §18.3');
  if (stated > actual) findings.error(`is ${stated}, but the body has only ${actual} bytes`);
  else findings.warning(`is ${stated}, so the last ${actual - stated} of ${actual} bytes are discarded`);
}

function checkBody(message: SipMessage, length: number, findings: Findings): void {
  if (length === 0) return;
  if (message.header('content-type') === undefined) {
    findings.about('Content-Type', 'RFC 3261 §20.15').error(`is missing for a body of ${length} bytes`);
  } else if (message.contentType?.startsWith('multipart/')) {
    readParts(message.fields, message.body, (fault, text) => {
      findings.about('The multipart body', 'RFC 2046 §5.1.1', text).error(fault);
    });
  }
}
