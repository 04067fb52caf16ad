import { describeNeeds } from '#reporters';
import { shippedSpecs } from './catalogue.ts';

export async function list({ json }: { readonly json?: boolean }): Promise<number> {
  const specs = await shippedSpecs();
  if (json) {
    console.log(JSON.stringify(specs, undefined, 2));
    return 0;
  }
  const width = Math.max(...specs.map(({ id }) => id.length));
  for (const spec of specs) {
    console.log(`${spec.id.padEnd(width)}  ${spec.title}`);
    console.log(`${''.padEnd(width)}  ${spec.level}, ${spec.rule}. Needs ${describeNeeds(spec.needs)}.`);
  }
  return 0;
}
