import { expect, spec, type SipMessage } from 'offhook';
import { watchMailbox } from './mailbox.ts';

const needs = { roles: ['b2bua', 'proxy'], services: ['messageWaiting'] } as const;
const withMessage = { name: 'bob', services: { messageWaiting: true } } as const;
const NO_SUBSCRIPTION = 'The device refuses a subscription to message-summary.';

spec(
  { id: 'SIP-MWI-001', title: 'a new subscriber is told that a message is waiting', rule: 'RFC 3842 §3.8', ...needs },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip(withMessage);
    const { lamp, subscribed } = await watchMailbox(bob);
    if (!subscribed) dut.skip(NO_SUBSCRIPTION);
    await lamp.until('a message is waiting', (waiting) => waiting);
  },
);

spec(
  { id: 'SIP-MWI-002', title: 'the user is told of a new message', rule: 'RFC 3842 §3.8', level: 'SHOULD', ...needs },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { lamp } = await watchMailbox(bob);
    if (await lamp.reaches((waiting) => waiting, '500ms')) dut.skip(`The mailbox of ${bob.user} is not empty.`);
    await dut.switchOn(bob, 'messageWaiting');
    await lamp.until('a message is waiting', (waiting) => waiting);
  },
);

spec(
  {
    id: 'SIP-MWI-003',
    title: 'the user is told when no message is waiting any more',
    rule: 'RFC 3842 §3.8',
    level: 'SHOULD',
    ...needs,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip(withMessage);
    const { lamp } = await watchMailbox(bob);
    await lamp.until('a message is waiting', (waiting) => waiting);
    await dut.switchOff(bob, 'messageWaiting');
    await lamp.until('no message is waiting', (waiting) => !waiting);
  },
);

spec(
  {
    id: 'SIP-MWI-004',
    title: 'the first summary of a subscription has no headers of single messages',
    rule: 'RFC 3842 §3.8; RFC 3842 §3.5',
    ...needs,
  },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip(withMessage);
    const { lamp, subscribed } = await watchMailbox(bob);
    if (!subscribed) dut.skip(NO_SUBSCRIPTION);
    await lamp.until('a message is waiting', (waiting) => waiting);
    const [, ...messages] = (lamp.notifications[0] as SipMessage).text.trim().split(/\r?\n\r?\n/);
    expect(messages, 'the message headers after the first summary').toEqual([]);
  },
);
