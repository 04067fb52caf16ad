import { PreconditionError, printableLines, UsageError } from '#core';
import type { Numbers, Role } from '#profile';
import type { SpecInfo } from '#reporters';
import { inject } from 'vitest';
import { excused } from './bench.ts';
import { catalogue } from './catalogue.ts';
import { isFailedExpect } from './errors.ts';
import { KINDS_OF_NEED } from './needs.ts';
import { shippedSourceOfCaller } from './shipped.ts';
import { benchTest, type Fixtures } from './test.ts';

const SPEC_ID = /^[A-Z][A-Z\d]*(?:-[A-Z\d]+)+$/;
const ALONE_AND_UNTIMED = { concurrent: false, timeout: 0 };

/** A list for every role, or a list for each role that needs any. */
type Needed<Name> = readonly Name[] | { readonly [InRole in Role]?: readonly Name[] };

/** What a spec checks, and what it needs of the device. */
export interface SpecDeclaration {
  /** Stable, such as `SIP-REG-001`. */
  readonly id: string;
  /** States the rule. */
  readonly title: string;
  /** Such as `RFC 3261 §10.3`. Join several with `; `. */
  readonly rule: string;
  /** In a SHOULD spec, a failed `expect` is a warning. A failed step still fails. MUST unless given. */
  readonly level?: 'MUST' | 'SHOULD';
  /** The roles that it applies to. All unless given. */
  readonly roles?: readonly Role[];
  /** What the profile must claim under `features`. */
  readonly features?: Needed<string>;
  /** What the profile must have under `numbers`. */
  readonly numbers?: Needed<keyof Numbers>;
  /** What the profile must have under `services`. */
  readonly services?: Needed<string>;
  /** What the profile must have under `triggers`. */
  readonly triggers?: Needed<string>;
  /** It may put the device out of service: no other test of its file runs beside it, and it has no time limit. */
  readonly disruptive?: boolean;
}

function needsOf(declaration: SpecDeclaration): SpecInfo['needs'] {
  const { roles = ['proxy', 'b2bua', 'ua'] } = declaration;
  const needs = {
    roles,
    features: [],
    numbers: [],
    services: [],
    triggers: [],
    byRole: {} as Record<string, string[]>,
  };
  for (const kind of KINDS_OF_NEED) {
    const given = declaration[kind] ?? [];
    if (Array.isArray(given)) Object.assign(needs, { [kind]: given });
    else
      for (const [role, names] of Object.entries<readonly string[]>(given as Record<string, readonly string[]>))
        (needs.byRole[role] ??= []).push(...names.map((name) => `${kind}.${name}`));
  }
  return needs;
}

/** Declares a test with an id and a rule. It skips, with the reason, where the device lacks what it needs. Specs run side by side. */
export function spec(
  declaration: SpecDeclaration,
  body: (fixtures: Omit<Fixtures, 'settings'>) => Promise<unknown>,
): void {
  const { id, title, rule, level = 'MUST' } = declaration;
  if (!SPEC_ID.test(id)) throw new UsageError(`"${id}" is no spec id. Write one such as SIP-REG-001.`);
  const info: SpecInfo = { id, title, rule, level, needs: needsOf(declaration) };
  if (catalogue.collected) return void catalogue.collected.push(info);
  if (inject('offhookSpecIds')?.includes(id) === false) return;
  benchTest(
    `${id} ${title}`,
    {
      ...(declaration.disruptive ? ALONE_AND_UNTIMED : { concurrent: true }),
      meta: { offhookSpec: info, offhookSource: shippedSourceOfCaller() },
    },
    async ({ bench, endpoints, media, dut, counters, run, load, http, fuzz, skip }) => {
      bench.session.rule = rule;
      try {
        await body({ endpoints, media, dut, counters, run, load, http, fuzz });
      } catch (error) {
        if (error instanceof PreconditionError) skip(error.message);
        if (!(error instanceof Error && isFailedExpect(error))) throw error;
        // A label or a value may be the device's text.
        error.message = printableLines(error.message);
        if (level !== 'SHOULD') throw Object.assign(error, { message: `${error.message}\n  Rule:     ${rule}` });
        dut.warn(`${error.message.split('\n', 1)[0]} (${rule})`);
        excused.add(error);
        bench.session.stop(error);
      }
    },
  );
}
