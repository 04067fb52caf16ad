import { printable, type FuzzCoverage, type FuzzEntry, type FuzzFinding, type JournalRecord } from '#core';

const MAX_MISSED = 100;

export interface SummaryCoverage {
  readonly title: string;
  /** Cells that apply, and those of them that a case has tried. */
  readonly applicable: number;
  readonly covered: number;
  /** The first of the others, each as its row and its column. */
  readonly missed: readonly string[];
}

export type SummaryFinding = Omit<FuzzFinding, 'message'>;

/** A fuzzed property. Its texts are printable, and none is cut. */
export interface SummaryFuzz extends Omit<FuzzEntry, 'coverage' | 'findings'> {
  readonly coverage: readonly SummaryCoverage[];
  readonly findings: readonly SummaryFinding[];
}

export function fuzzOf(journal: JournalRecord | undefined): FuzzEntry[] {
  return journal?.entries.filter((entry) => entry.kind === 'fuzz') ?? [];
}

function whole(text: string): string {
  return printable(text, Infinity);
}

export function summarizeCoverage({ title, columns, rows }: FuzzCoverage): SummaryCoverage {
  const applicable = rows.flatMap(({ counts }) => counts).filter((count) => count !== null).length;
  const missed = rows.flatMap(({ name, counts }) =>
    counts.flatMap((count, index) => (count === 0 ? `${name} ${columns[index]}` : [])),
  );
  const covered = applicable - missed.length;
  return { title: whole(title), applicable, covered, missed: missed.slice(0, MAX_MISSED).map(whole) };
}

export function summarizeFinding(finding: FuzzFinding): SummaryFinding {
  const { name, fault, detail, rule, level, difference, file, replay } = finding;
  return {
    name: whole(name),
    fault: whole(fault),
    detail: whole(detail),
    rule: whole(rule),
    level,
    ...(finding.known === true && { known: true }),
    difference: difference.map(whole),
    ...(file !== undefined && { file: whole(file) }),
    ...(replay !== undefined && { replay: whole(replay) }),
  };
}

export function summarizeFuzz(entry: FuzzEntry): SummaryFuzz {
  return {
    ...entry,
    party: whole(entry.party),
    property: whole(entry.property),
    notes: entry.notes.map(whole),
    coverage: entry.coverage.map(summarizeCoverage),
    findings: entry.findings.map(summarizeFinding),
  };
}
