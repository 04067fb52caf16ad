import type { Dut } from 'offhook';

/** Something that answers by itself: a phone under test, or a service of a PBX. */
export const ANSWERS = { roles: ['ua', 'b2bua'], numbers: ['answer'] } as const;
/** The same, where it may also lie behind a proxy. */
export const ANSWERS_ANYWHERE = { roles: ['ua', 'b2bua', 'proxy'], numbers: ['answer'] } as const;
/** A rule that does not hold for a PBX, which may speak for several phones. */
export const PHONE = { roles: ['ua'], numbers: ['answer'] } as const;
export const RINGS = { roles: ['ua', 'b2bua'], numbers: ['ringing'] } as const;
export const HANGS_UP = { ...PHONE, triggers: ['hangUp'] } as const;

export function onlyOver(dut: Dut, ...transports: Dut['transport'][]): void {
  if (!transports.includes(dut.transport))
    dut.skip(`It is for ${transports.map((each) => each.toUpperCase()).join(' or ')}.`);
}
