import { splitParams, type Params } from '#sip';
import type { CallInfo, EventHost } from '../event-host.ts';
import type { EventPackage, View, Watched } from './event-package.ts';
import { element, escaped, XML_DECLARATION } from './xml.ts';

const NAMESPACE = 'urn:ietf:params:xml:ns:dialog-info';

function dialogElement(call: CallInfo, state: string): string {
  const { id, callId, localTag, remoteTag, direction, remote, remoteTarget } = call;
  return element(
    'dialog',
    { id, 'call-id': callId, 'local-tag': localTag, 'remote-tag': remoteTag, direction },
    element('state', {}, state),
    element('remote', {}, element('identity', {}, escaped(remote)), element('target', { uri: remoteTarget })),
  );
}

/** RFC 4235 §3.2: the parameters of Event may single out dialogs. */
function isWanted({ callId, localTag, remoteTag }: CallInfo, params: Params): boolean {
  const named = { 'call-id': callId, 'to-tag': localTag, 'from-tag': remoteTag };
  return Object.entries(named).every(([name, value]) => !params.has(name) || params.get(name) === value);
}

/** Every document has the full state. A call that has ended is in one more, as terminated. */
function dialogView(host: EventHost, { user, entity, request }: Watched): View {
  const { params } = splitParams(request.header('Event') ?? '');
  const current = (): CallInfo[] => host.calls(user).flatMap((call) => (isWanted(call, params) ? { ...call } : []));
  const live = (calls: readonly CallInfo[]): string => calls.map((call) => dialogElement(call, call.state)).join('');
  let told: readonly CallInfo[] = [];
  let version = 0;
  return {
    isStale: (): boolean => live(current()) !== live(told),
    nextDocument(): string {
      const calls = current();
      const ended = told.filter((old) => !calls.some(({ id }) => id === old.id));
      told = calls;
      const attributes = { xmlns: NAMESPACE, version: String(version++), state: 'full', entity };
      const endings = ended.map((call) => dialogElement(call, 'terminated'));
      return XML_DECLARATION + element('dialog-info', attributes, live(calls), ...endings);
    },
  };
}

/** RFC 4235. All accounts are one pickup group, so each may see the others' dialogs in full. */
export function dialogPackage(host: EventHost): EventPackage {
  return {
    contentType: 'application/dialog-info+xml',
    // RFC 4235 §3.10
    pause: 1000,
    view: (watched): View => dialogView(host, watched),
  };
}
