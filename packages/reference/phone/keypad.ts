import { messageOf, Miss } from '#core';
import { refused, type Command, type Outcome } from '../control-server.ts';
import { hangUp, setHold } from './calls.ts';
import type { Phone } from './phone.ts';

/** The phone's keys, pressed over HTTP. */

const byCallId = (path: string): object => ({ http: { method: 'POST', url: path, json: '{"callId":"{callId}"}' } });

export const TRIGGERS = {
  call: { http: { method: 'POST', url: 'call', json: '{"to":"{uri}"}' } },
  hangUp: byCallId('hangUp'),
  hold: byCallId('hold'),
  resume: byCallId('resume'),
};

/** Answers as soon as the phone has begun, since the rest is up to the other side. */
export async function press(phone: Phone, { method, path, json }: Command): Promise<Outcome> {
  const [key, { to, callId }] = [path.join('/'), json];
  if (!Object.hasOwn(TRIGGERS, key)) return refused(404, `The keys are ${Object.keys(TRIGGERS).join(', ')}.`);
  if (method !== 'POST') return refused(405, 'A key is pressed with POST.');
  if (key === 'call') {
    if (typeof to !== 'string' || !/^sips?:/i.test(to)) return refused(400, '"to" must be a SIP URI.');
    return phone.call(to).then(
      ({ id }) => ({ status: 202, json: { callId: id } }),
      (thrown: unknown) => refused(422, thrown instanceof Miss ? thrown.reason : messageOf(thrown)),
    );
  }
  const call = phone.liveCalls.find(({ id }) => id === callId);
  if (!call) return refused(404, 'No call has that "callId".');
  if (key === 'hangUp') hangUp(phone, call);
  else if (call.state === 'connected') setHold(phone, call, key === 'hold');
  else return refused(409, 'The call has not been answered.');
  return { status: 202, json: { callId } };
}
