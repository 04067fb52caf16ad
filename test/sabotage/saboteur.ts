// A set-up file: it gives each spec its fault of this round.
import { inTeardown } from '#core';
import { SipEndpoint } from '#sip';
import { test } from 'offhook';
import { faultsOf, strikesIn } from './catalogue.ts';
import { Wire } from './wire.ts';

/** A party that was lied to cannot know its bindings, and they would disturb the next spec on its account. */
function clearBindings(party) {
  const clear = () => inTeardown(new SipEndpoint(party)).unregister({ all: true, expect: ['2xx', '4xx', '5xx'] });
  party.cast.undoAfterCalls(party, async () => void (await clear()));
}

test.beforeEach(({ bench: { session, profile }, task, onTestFinished }) => {
  const { id } = task.meta.offhookSpec;
  const wire = new Wire(session, () => session.journal.counters.increment(strikesIn(id)));
  onTestFinished(() => {
    wire.close();
    if (profile.role !== 'ua') wire.parties.forEach(clearBindings);
  });
  faultsOf(id)[Number(process.env.SABOTAGE_ROUND)].act(wire);
});
