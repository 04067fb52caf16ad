import { refused, type Command, type Outcome } from '../control-server.ts';
import { clickToDial } from './click-to-dial.ts';
import { fitsService, isNumber, SERVICE_NAMES, SERVICES } from './services.ts';
import type { Switchboard } from './switchboard.ts';

function switchService(board: Switchboard, { method, path: [, user = '', name], json }: Command): Outcome {
  const service = SERVICE_NAMES.find((known) => known === name);
  if (!board.hasAccount(user)) return refused(404, 'There is no such user.');
  if (!service) return refused(404, `The services are ${SERVICE_NAMES.join(', ')}.`);
  const { targets = [] } = json;
  if (method === 'DELETE') board.services.set(user, service, undefined);
  else if (method === 'PUT' && fitsService(service, targets)) board.services.set(user, service, targets);
  else if (method === 'PUT') return refused(400, `"targets" must list ${SERVICES[service].targets} number(s).`);
  else if (method !== 'GET') return refused(405, 'A service takes GET, PUT and DELETE.');
  const now = board.services.of(user, service);
  return { status: 200, json: { on: now !== undefined, targets: now } };
}

/** Answers as soon as the user's phone is being called, since the rest is up to people. */
function call(board: Switchboard, { method, json: { user, target } }: Command): Outcome {
  if (method !== 'POST') return refused(405, 'A call is made with POST.');
  if (!isNumber(user) || !isNumber(target)) return refused(400, '"user" and "target" must be numbers, as text.');
  if (!board.hasAccount(user)) return refused(404, 'There is no such user.');
  clickToDial(board, user, target).catch(() => {});
  return { status: 202 };
}

/** The PBX's HTTP API: `users/USER/SERVICE`, and `calls` for click to dial. */
export function obey(board: Switchboard, command: Command): Outcome {
  const { path } = command;
  if (path[0] === 'users' && path.length === 3) return switchService(board, command);
  if (path[0] === 'calls' && path.length === 1) return call(board, command);
  return refused(404, 'The paths are users/USER/SERVICE and calls.');
}
