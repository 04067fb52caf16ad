import { keysNeeded } from '#vitest/launch';
import { shippedSpecs, type ShippedSpec } from './catalogue.ts';

function describeNeeds({ needs }: ShippedSpec): string {
  const inRole = Object.entries(needs.byRole).flatMap(([role, keys]) => keys.map((key) => `${key} as ${role}`));
  return [`role ${needs.roles.join(' or ')}`, ...keysNeeded(needs), ...inRole].join(', ');
}

export async function list({ json }: { readonly json?: boolean }): Promise<number> {
  const specs = await shippedSpecs();
  if (json) {
    console.log(JSON.stringify(specs, undefined, 2));
    return 0;
  }
  const width = Math.max(...specs.map(({ id }) => id.length));
  for (const spec of specs) {
    console.log(`${spec.id.padEnd(width)}  ${spec.title}`);
    console.log(`${''.padEnd(width)}  ${spec.level}, ${spec.rule}. Needs ${describeNeeds(spec)}.`);
  }
  return 0;
}
