import {
  request,
  subscribe,
  type Dut,
  type Endpoints,
  type MessageBuilder,
  type SipEndpoint,
  type SipMessage,
  type Template,
} from 'offhook';
import { FINAL } from 'offhook/procedures';

/** The rules of RFC 6665 hold for every package, so each role is tried with the one that it most often has. */
export const NOTIFIER = {
  roles: ['b2bua', 'proxy'],
  features: { b2bua: ['dialogEvents'], proxy: ['presence'] },
} as const;

/** Someone to subscribe, and something that the device notifies of. */
export interface Subject {
  readonly alice: SipEndpoint;
  readonly resource: SipEndpoint;
  readonly event: 'presence' | 'dialog';
}

/** A request that was sent by hand, and its final response. */
export interface Asked {
  /** The seconds that it asked for. */
  readonly asked: number;
  readonly response: SipMessage;
}

export async function subjectAt(dut: Dut, endpoints: Endpoints): Promise<Subject> {
  const event = dut.role === 'proxy' ? 'presence' : 'dialog';
  // Bob refuses by himself whatever the device passes on to him.
  const [alice, bob] = await endpoints.sip('alice', { name: 'bob', autoAnswer: true });
  return { alice, resource: bob, event };
}

/** Sends a request by hand, answers its challenges, and gives its final response. */
export async function ask(party: SipEndpoint, builder: MessageBuilder, dialog?: SipMessage): Promise<SipMessage> {
  const options = { authenticate: true, ...(dialog && { dialog }) };
  return (await party.sendRequest(builder, options).waitResponse(FINAL)).message;
}

/** Asks for so many seconds, or for the least that the device grants if it says that they are too few. */
export async function askFor(party: SipEndpoint, builder: MessageBuilder, seconds: number): Promise<Asked> {
  const response = await ask(party, builder.header('Expires', seconds));
  if (response.status !== 423) return { asked: seconds, response };
  const asked = Number(response.header('Min-Expires'));
  return { asked, response: await ask(party, builder.header('Expires', asked)) };
}

/** Unlike the step `subscribe`, this neither answers a NOTIFY nor refreshes. */
export function subscribeByHand({ alice, resource, event }: Subject, seconds: number): Promise<Asked> {
  return askFor(alice, subscribe(resource).header('Event', event), seconds);
}

/** Another SUBSCRIBE, in the dialog of that message. */
export function resubscribe({ alice, event }: Subject, dialog: SipMessage, seconds: number): Promise<SipMessage> {
  return ask(alice, subscribe().header('Event', event).header('Expires', seconds), dialog);
}

export const TERMINATED: Template = request('NOTIFY').header('Subscription-State', /^terminated\b/i);

/** The seconds that a 2xx grants. Not a number if it does not say. */
export function grantedBy(response: SipMessage): number {
  return Number(response.header('Expires'));
}
