// `basic-call` through the example Kamailio, which challenges every call.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inRepository, startDevice } from '../fuzz/lab.js';
import { offhookLoad, resultIn, show, SIP_PORT, start } from './processes.js';

const PROFILE = {
  name: 'kamailio',
  role: 'proxy',
  sip: { host: '127.0.0.1', port: SIP_PORT },
  accounts: [{ range: '10001-11000', password: 'secret' }],
  features: { auth: true },
};

async function through(folder, title, options) {
  writeFileSync(join(folder, 'lab.json'), JSON.stringify(PROFILE));
  // It keeps each transaction for 5 s, which takes more memory than the example gives it.
  const kamailio = await startDevice(
    ['sh', inRepository('examples/kamailio/start.sh'), '-m', '512'],
    'ready for traffic',
  );
  try {
    const { status, microseconds } = await start(folder, offhookLoad(`basic-call --dut lab.json ${options}`), 240)
      .ended;
    const { attempted, failed, cps, setup, retransmissions, counters, causes } = resultIn(folder);
    const calls = `${attempted} calls at ${cps.toFixed(0)} a second, ${counters['sip.received.407']} challenges, ${failed} failed`;
    const rest = `setup p99 ${setup.p99.toFixed(0)} ms, ${retransmissions} retransmissions, ${(microseconds / attempted).toFixed(0)} µs a call`;
    show(
      [`${title}: ${calls}; ${rest}`, ...causes.map(({ count, text }) => `  ${count} ${text}`)].join('\n'),
      status === 0,
    );
  } finally {
    await kamailio.stop();
  }
}

export const kamailio = (folder) => through(folder, 'Through Kamailio', '--cps 500 --duration 60s');
export const loss = (folder) => through(folder, 'With 5% loss', '--cps 100 --duration 30s --loss 5% --seed 1');
