/** The runtime messages that allure-vitest's reporter reads from a task's meta, as far as we send them. */

export type StepStatus = 'passed' | 'failed' | 'broken' | 'skipped';

export interface RuntimeMessage {
  readonly type: 'step_start' | 'step_stop';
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
