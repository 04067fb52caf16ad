import { expect, type Call, type SipEndpoint } from 'offhook';
import { ifCalled } from './calls.ts';

const QUIETLY = { resolve: { Timeout: 'SUCCESS' } } as const;

type Transferring = ReturnType<SipEndpoint['blindTransfer']>;

/** A proxy passes a REFER on. A B2BUA may, or may act on it itself, and then the transferee sees none. */
async function seeThrough(
  transferee: SipEndpoint,
  transferring: Transferring,
  targetsPart: (told: Promise<unknown>) => PromiseLike<unknown> | undefined,
): Promise<void> {
  const told = transferring.on({
    Timeout: (party, { message, reason }) => {
      // RFC 3515 §2.4.4: a NOTIFY may end the subscription before the result is known.
      expect(message?.method, `${party.name}'s transfer has no result: ${reason}`).toBe('NOTIFY');
      return party.endCall({ expect: ['2xx', 481], resolve: { Error: 'SUCCESS' } }).allow('Error');
    },
  });
  const done = Promise.all([told, targetsPart(told)]);
  await Promise.all([done, transferee.followTransfer({ unless: done, ...QUIETLY }).allow('Timeout')]);
}

/** The transferor hands its call with the transferee over to a party, which answers, or to a number. */
export function blindTransfer(
  transferor: SipEndpoint,
  transferee: SipEndpoint,
  target: SipEndpoint | string,
): Promise<void> {
  return seeThrough(transferee, transferor.blindTransfer(target, QUIETLY), () =>
    typeof target === 'string' ? undefined : target.receiveCall(),
  );
}

/** The transferor joins the far ends of its last two calls: the transferee, and the target that it has consulted. */
export function attendedTransfer(transferor: SipEndpoint, transferee: SipEndpoint, target: SipEndpoint): Promise<void> {
  return seeThrough(transferee, transferor.attendedTransfer(QUIETLY), (told) =>
    ifCalled(target, told, (call) => answerReplacement(target, call)),
  );
}

async function answerReplacement(party: SipEndpoint, call: Call): Promise<void> {
  expect(call.invite, `the INVITE that ${party.name} got in place of a call`).toHaveHeader('Replaces');
  await party.answerCall({ call });
}

/** The value of a Replaces or a Join that names this call to its far end, where the tags are crossed (RFC 3891 §3). */
export function dialogId({ id, localTag, remoteTag }: Call): string {
  return `${id};to-tag=${remoteTag};from-tag=${localTag}`;
}

function latestCall({ name, calls }: SipEndpoint): Call {
  const call = calls.at(-1);
  if (!call) throw new Error(`${name} has no call to take over.`);
  return call;
}

/**
 * The newcomer takes the leaver's place in its latest call, by an INVITE with Replaces to the party that stays. A B2BUA
 * may make the swap itself, and then that party sees no INVITE. `replaces` names the call, if not by the leaver's view.
 */
export async function takeOver(
  newcomer: SipEndpoint,
  leaver: SipEndpoint,
  stayer: SipEndpoint,
  replaces: string = dialogId(latestCall(leaver)),
): Promise<void> {
  const calling = newcomer.makeCall(stayer, { headers: { Replaces: replaces, 'Referred-By': `<${leaver.uri}>` } });
  await Promise.all([calling, ifCalled(stayer, calling, (call) => answerReplacement(stayer, call))]);
}
