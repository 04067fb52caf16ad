import { printable } from '#core';
import type { Case } from './cases.ts';
import { isFatal } from './finding.ts';
import type { Inquiry } from './inquiry.ts';
import type { Ledger } from './ledger.ts';
import type { SavedFinding } from './saved.ts';
import type { Stage } from './stage.ts';

/** Sends a saved finding again, and enters what the device does. Says whether that has shown anything either way. */
export async function replay(saved: SavedFinding, stage: Stage, ledger: Ledger, inquiry: Inquiry): Promise<boolean> {
  const { path, cases, earlier, original, shrunk } = saved;
  const last = cases.at(-1) as Case;
  const verdict = { ...saved.verdict, detail: '', rule: '' };
  for (const each of [...earlier, ...cases]) await stage.propertyOf(each).prepare(() => {}, each);
  const investigation = inquiry.investigationOf(verdict);
  const isOpen = earlier.length > 0 && isFatal(verdict);
  let found = await (isOpen ? investigation.locate([...earlier, ...cases]) : investigation.recurs(cases));
  const isAsSaved = found !== undefined && !isOpen;
  if (!found && (original || verdict.cause === 'service')) found = await investigation.recursAlone(original ?? last);
  if (found && ledger.isKnownElsewhere(found)) {
    inquiry.notes.add(`${path} is a known deviation now, and can be deleted.`);
    return true;
  }
  const isSaved = isAsSaved && (shrunk || (stage.rig.isDown && !stage.rig.target.restart));
  const located = found;
  if (located && !isSaved) found = await inquiry.guarded(located, () => investigation.shrink(located));
  if (found) await ledger.enter(found, last, path, isSaved);
  await inquiry.enterAccidents(investigation);
  if (found || stage.rig.isDown) return true;
  // A device may be mended into another fault.
  const { latest, hasSent } = investigation;
  if (latest) {
    inquiry.suspicions.push(...latest.trial.verdicts.map((other) => [latest.cases.at(-1) as Case, other] as const));
    await inquiry.followUp(latest.trial);
  }
  const now = ledger.conditionsOf(last);
  const isAlike = (saved.conditions ?? now) === now;
  if (!hasSent) stage.rig.warn(`${path} was not replayed: its case does not apply to this device.`);
  else if (!isAlike)
    stage.rig.warn(printable(`${path} shows nothing: it was found ${saved.conditions}, and is now sent ${now}.`, 1000));
  return hasSent && isAlike;
}
