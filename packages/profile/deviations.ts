import type { Transport } from '#core';
import { checkData, readDocument, type CheckedData, type Path } from '#files';
import { attempt, locate, withoutUndefined, type Context } from './context.ts';
import { DEVIATIONS_SCHEMA, schemas } from './schemas.ts';

/** An entry as a user writes it; docs/deviations.md describes the keys. */
export interface DeviationInput {
  id: string;
  rule?: string;
  evidence: string;
  match?: string | readonly string[];
  transports?: readonly Transport[];
  intermittent?: boolean;
}

/** A spec that the device is known to fail or to warn in. */
export interface Deviation extends Omit<DeviationInput, 'match'> {
  /** Empty if the entry has none. */
  match: readonly string[];
}

/** The profile's `knownDeviations`: the entries themselves, or the path of a file of them. Ids come in upper case. */
export async function resolveDeviations(
  input: string | readonly DeviationInput[] | undefined,
  context: Context,
): Promise<Deviation[] | undefined> {
  if (input === undefined) return undefined;
  if (typeof input !== 'string') return finish(input, ['knownDeviations'], context.checked);
  const read = async (): Promise<Deviation[]> => {
    const document = await readDocument(locate(input, context), 'known-deviations file');
    const checked = await checkData(document, { schemas, schema: DEVIATIONS_SCHEMA, mistakes: context.mistakes });
    return finish((checked.value['deviations'] ?? []) as DeviationInput[], ['deviations'], checked);
  };
  return attempt(['knownDeviations'], context, read);
}

/** An entry or its id is missing here if it was wrong. Then the profile is never returned. */
function finish(entries: readonly (DeviationInput | undefined)[], path: Path, checked: CheckedData): Deviation[] {
  const indexById = new Map<string, number>();
  return entries.flatMap((entry, index) => {
    if (entry?.id === undefined) return [];
    const id = entry.id.toUpperCase();
    const earlier = indexById.get(id);
    if (earlier === undefined) indexById.set(id, index);
    else {
      const place = checked.placeOf([...path, earlier, 'id']);
      checked.report([...path, index, 'id'], `${id} is also at ${place}. Make them one entry; match takes a list.`);
    }
    return withoutUndefined({ ...entry, id, match: [entry.match ?? []].flat().map(String) });
  });
}
