import { Recorder, resultOf } from '../results/index.ts';

export const START = Date.UTC(2025, 0, 2, 3, 4, 5);

export const PLAN = {
  objective: { kind: 'rate', cps: 100, arrivals: 'even' },
  rampUp: 0,
  duration: 10_000,
  rampDown: 0,
  calls: undefined,
  weights: [1],
  seed: 1,
};

/** A recorder whose clock is set by `at`, in milliseconds after START. */
export function recorderOf(worker = 0) {
  let now = START;
  return Object.assign(new Recorder(worker, { now: () => now }), { at: (time) => void (now = START + time) });
}

export const failure = (cause, messages = []) => ({ cause, detail: () => ({ text: `${cause}\n  in full`, messages }) });

/** Records a whole call. It fails if it is given a cause. */
export function call(recorder, { setup = 10, cause, messages, scenario = 0 } = {}) {
  recorder.began(scenario, 1);
  recorder.conclude('invite', cause ? 503 : 200);
  recorder.measure(cause ? 'setupFailed' : 'setup', setup);
  recorder.countOutput('makeCall', cause ? 'Rejected' : 'OK');
  recorder.counters.increment('sip.sent.INVITE');
  if (cause) return recorder.failed(scenario, failure(cause, messages));
  recorder.conclude('session', 200);
  recorder.succeeded(scenario);
}

export function runOf(figures, overrides = {}) {
  return {
    scenarios: ['uac'],
    plan: PLAN,
    start: START,
    end: START + 10_000,
    interrupted: false,
    figures,
    ...overrides,
  };
}

/** The run, or the result, of whatever `record` does with a recorder. */
export function runAfter(record, overrides = {}, worker = 0) {
  const recorder = recorderOf(worker);
  record(recorder);
  return runOf(recorder.take(), overrides);
}

export const resultAfter = (record, overrides) => resultOf(runAfter(record, overrides));

export function times(count, action) {
  for (let index = 0; index < count; index += 1) action(index);
}
