import { expect, publish, request, response, spec } from 'offhook';
import { FINAL, REFUSAL } from 'offhook/procedures';
import { newNote, PIDF, PRESENCE_SERVERS, presenceDocument, publication, publishNote } from './presence.ts';
import { ask, grantedBy } from './subscribing.ts';

const needs = { rule: 'RFC 3903 §6', roles: PRESENCE_SERVERS, features: ['presence'] } as const;

spec(
  { id: 'SIP-PRES-010', title: 'a publication is granted for no longer than was asked', ...needs },
  async ({ endpoints }) => {
    const [bob] = await endpoints.sip('bob');
    const { asked, response: accepted } = await publishNote(bob, { seconds: 30 });
    expect(accepted).toHaveHeader('Expires');
    expect(grantedBy(accepted), 'the Expires that was granted').toBeLessThanOrEqual(asked);
  },
);

spec(
  { id: 'SIP-PRES-011', title: 'each accepted PUBLISH is given an entity-tag that is new', ...needs },
  async ({ endpoints }) => {
    const [bob] = await endpoints.sip('bob');
    const first = await publishNote(bob);
    const second = await publishNote(bob, { tag: first.tag });
    const refreshed = await ask(bob, publication(second.tag).header('Expires', second.asked));
    expect(refreshed, 'the response to the refresh').toHaveHeader('SIP-ETag');
    const tags = [first.tag, second.tag, refreshed.header('SIP-ETag')];
    expect(new Set(tags).size, `how many of the SIP-ETag values ${tags.join(', ')} differ`).toBe(3);
  },
);

spec(
  { id: 'SIP-PRES-012', title: 'a PUBLISH with an entity-tag that was replaced is refused with 412', ...needs },
  async ({ endpoints }) => {
    const [bob] = await endpoints.sip('bob');
    const first = await publishNote(bob);
    await publishNote(bob, { tag: first.tag });
    const stale = publication(first.tag).header('Expires', first.asked).body(PIDF, presenceDocument(bob, newNote()));
    expect(await ask(bob, stale), 'the response to the old entity-tag').toHaveStatus(412);
  },
);

spec(
  { id: 'SIP-PRES-013', title: 'a PUBLISH for an unknown event package is refused with 489', ...needs },
  async ({ endpoints, dut }) => {
    const [bob] = await endpoints.sip('bob');
    const { asked } = await publishNote(bob);
    const unknown = publish().header('Event', 'x-offhook-unknown').header('Expires', asked).body('text/plain', 'state');
    const { output, message } = await bob
      .sendRequest(unknown, { authenticate: true })
      .waitMessage({ answered: response(FINAL), passedOn: request('PUBLISH') });
    if (output === 'passedOn') dut.skip('The device passes such a PUBLISH on to the user, as a proxy may.');
    expect(message).toHaveStatus(489);
  },
);

spec(
  { id: 'SIP-PRES-014', title: 'a PUBLISH whose body is of a type that does not fit the package is refused', ...needs },
  async ({ endpoints }) => {
    const [bob] = await endpoints.sip('bob');
    const { asked } = await publishNote(bob);
    const unfit = publication().header('Expires', asked).body('application/x-offhook', 'no presence document');
    expect(await ask(bob, unfit), 'the response to a body of an unknown type').toHaveStatus(REFUSAL);
  },
);
