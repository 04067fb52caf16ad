import { parseUri, seconds } from '#sip';
import type { Row } from '../message/lines.ts';
import { Dialog, type Request } from './dialog.ts';
import { isSuccess } from './exchange.ts';
import type { Party } from './party.ts';
import type { Rig } from './rig.ts';
import type { Trial } from './trial.ts';
import { Unserved } from './verdict.ts';

const EXPIRES = 3600;

export function registrar(rig: Rig, trial: Trial, party: Party): Dialog {
  return new Dialog(rig, trial, party, Dialog.identityOf(trial, party, `sip:${party.domain}`, party.uri));
}

export function binding(party: Party, ...more: Row[]): Request {
  return { method: 'REGISTER', headers: [`Contact: <${party.contact}>`, `Expires: ${EXPIRES}`, ...more] };
}

/** Registers the party, unless its binding still holds. */
export async function keepRegistered(rig: Rig, trial: Trial, party: Party): Promise<void> {
  const { clock } = rig.session;
  const { losses, advertised } = party.port;
  if (party.binding?.losses === losses && clock.now() < party.binding.until) return;
  const { final } = await registrar(rig, trial, party).ask(binding(party));
  if (!final || !isSuccess(final.status))
    throw new Unserved(`A valid REGISTER of ${party.account.user} gets ${final?.status ?? 'no answer'}.`);
  const own = final.contacts.find(({ uri }) => parseUri(uri)?.port === advertised.port);
  const granted = seconds(own?.params.get('expires')) ?? seconds(final.header('Expires')) ?? EXPIRES;
  party.binding = { losses, until: clock.now() + (1000 * Math.min(granted, EXPIRES)) / 2 };
}

/** RFC 3261 §10.2.2. Nobody knows what a mutated Contact has bound, so all of the account's bindings go. */
export async function removeBindings(dialog: Dialog): Promise<void> {
  dialog.party.binding = undefined;
  await dialog.ask({ method: 'REGISTER', headers: ['Contact: *', 'Expires: 0'] });
}

export async function unregister(dialog: Dialog): Promise<void> {
  await dialog.ask({ method: 'REGISTER', headers: [`Contact: <${dialog.party.contact}>`, 'Expires: 0'] });
}
