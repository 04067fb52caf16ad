/** The runtime messages that allure-vitest's reporter reads from a task's meta, as far as we send them. */

export type StepStatus = 'passed' | 'failed' | 'broken' | 'skipped';

export interface RuntimeMessage {
  readonly type: 'step_start' | 'step_stop' | 'attachment_content';
  readonly data: object;
}

export interface Step {
  readonly name: string;
  readonly status: StepStatus;
  readonly start: number;
  readonly stop: number;
  readonly message?: string | undefined;
  readonly steps?: readonly Step[];
}

export function stepMessages({ name, status, start, stop, message, steps = [] }: Step): RuntimeMessage[] {
  return [
    { type: 'step_start', data: { name, start } },
    ...steps.flatMap(stepMessages),
    { type: 'step_stop', data: { status, stop, statusDetails: message === undefined ? undefined : { message } } },
  ];
}

export function attachmentMessage(
  name: string,
  content: string | Buffer,
  contentType: string,
  fileExtension: string,
): RuntimeMessage {
  const encoded =
    typeof content === 'string'
      ? { content, encoding: 'utf8' }
      : { content: content.toString('base64'), encoding: 'base64' };
  return { type: 'attachment_content', data: { name, contentType, fileExtension, ...encoded } };
}
