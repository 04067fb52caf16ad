import { expect, type SipEndpoint } from 'offhook';

/**
 * Checks who hears whom. Within a group each party hears all the others, and nobody else. A party that is alone in its
 * group, as on hold, hears none of the other groups: music is no fault. Every party must be in a call.
 */
export async function expectConversations(...groups: readonly (readonly SipEndpoint[])[]): Promise<void> {
  const everyone = groups.flat();
  if (everyone.length < 2) throw new Error('expectConversations() needs at least two parties.');
  const checks = groups.flatMap((group) =>
    group.map((party) => {
      const others = (parties: readonly SipEndpoint[]): SipEndpoint[] => parties.filter((other) => other !== party);
      return group.length > 1 ? expect(party).toHearOnly(others(group)) : expect(party).not.toHear(others(everyone));
    }),
  );
  // All are heard out, so that the same fault always gives the same message.
  for (const check of await Promise.allSettled(checks)) if (check.status === 'rejected') throw check.reason;
}
