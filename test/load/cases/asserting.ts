// Each call makes the assertion that its variable `use` names.
import { expect, scenario, sip } from 'offhook';

expect.extend({ toBeEven: async (value) => ({ pass: value % 2 === 0, message: () => `${value} is odd` }) });

export const USES = {
  hears: (party) => expect(party).not.toHearSilence(),
  even: () => expect(2).toBeEven(),
  resolves: () => expect(Promise.resolve(1)).resolves.toBe(1),
  odd: () => expect(3).toBeEven(),
  soft: () => expect.soft(1).toBe(2),
  poll: () => expect.poll(() => 1).toBe(1),
  counts: () => expect.assertions(9),
  snapshot: () => expect(1).toMatchSnapshot(),
};

export default scenario('asserting', {
  alice: sip(async (alice) => {
    await alice.makeCall('bob');
    await USES[alice.variable('use')](alice);
    await alice.endCall();
  }),
  bob: sip((bob) => bob.receiveCall().waitEndCall()),
});
