import { expect, invite, reply, spec } from 'offhook';
import { AUTHENTICATE, within } from '../proxy/relaying.ts';
import { SLACK } from '../proxy/transactions.ts';

spec(
  {
    id: 'SIP-B2B-017',
    title: 'a call whose 2xx the caller never acknowledges is ended with BYE',
    rule: 'RFC 3261 §13.3.1.4',
    level: 'SHOULD',
    roles: ['b2bua'],
  },
  async ({ endpoints, dut }) => {
    const [alice, bob] = await endpoints.sip('alice', 'bob');
    await Promise.all([
      alice.sendRequest(invite(bob).sdp('offer'), AUTHENTICATE).waitResponse(200),
      bob.waitRequest('INVITE').sendResponse(reply(200).sdp('answer')),
    ]);
    const patience = within(64 * dut.timers.t1 + 2 * SLACK);
    const ends = await Promise.all([alice, bob].map((party) => party.waitRequest('BYE', patience).allow('Timeout')));
    expect(
      ends.map(({ output }) => output),
      'the waits for a BYE at the caller and at the callee',
    ).toEqual(['OK', 'OK']);
  },
);
