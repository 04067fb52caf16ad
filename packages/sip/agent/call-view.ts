import type { OfferAnswer } from '#sdp';
import type { Call, CallState } from './call.ts';

const STATE = Symbol('state');

interface View extends Call {
  [STATE](): CallState;
}

function mediaOf({ state, dialog }: CallState): OfferAnswer | undefined {
  return state === 'connected' ? dialog?.media : undefined;
}

const READERS: { readonly [Name in keyof Call]?: (call: CallState) => Call[Name] } = {
  localTag: ({ dialog }) => dialog?.localTag,
  remoteTag: ({ dialog }) => dialog?.remoteTag,
  state: ({ state }) => state,
  endedBy: ({ endedBy }) => endedBy,
  invite: ({ invite }) => invite,
  holding: (call) => mediaOf(call)?.localHold ?? false,
  held: (call) => mediaOf(call)?.remoteHold ?? false,
  codec: ({ dialog }) => dialog?.media?.negotiated?.codec.name,
};

/** All views share these, and so one hidden class. They are a view's own, so that a spread or a comparison sees them. */
const GETTERS = Object.entries(READERS).map(([name, read]) => {
  function get(this: View): unknown {
    return read(this[STATE]());
  }
  return { name, descriptor: { get, enumerable: true } };
});

/** What a test sees of a call, always as it is now. */
export function viewOf(call: CallState): Call {
  const remoteUri = (call.received ? call.invite.from : call.invite.to)?.uri ?? '';
  const view = { id: call.id, direction: call.received ? 'incoming' : 'outgoing', remoteUri };
  Object.defineProperty(view, STATE, { value: () => call });
  for (const { name, descriptor } of GETTERS) Object.defineProperty(view, name, descriptor);
  return view as Call;
}
