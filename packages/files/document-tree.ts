import { isAlias, isCollection, isMap, isNode, isScalar, isSeq } from 'yaml';
import type { Alias, Node, Scalar, YAMLMap } from 'yaml';
import type { Path } from './document.ts';

export type Report = (offset: number, message: string) => void;

export const MAX_DEPTH = 32;
const MAX_VALUES = 200_000;
const MAX_ITEMS = 10_000;
const STANDARD_TAG = /^tag:yaml\.org,2002:(?:str|int|float|bool|null|map|seq)$/;
const QUOTE_IT = 'If it belongs to a value, put the value in quotes.';

/** Turns the syntax tree into plain data, and remembers where each field is. */
export class TreeReader {
  readonly #report: Report;
  readonly #offsets = new Map<string, number>();
  readonly #anchors = new Map<string, Node>();
  readonly #targets = new Map<Alias, Node | undefined>();
  readonly #seen = new Set<Node>();
  #values = 0;

  constructor(report: Report) {
    this.#report = report;
  }

  readRoot(root: unknown): unknown {
    const value = this.#read(root, [], 0);
    const used = new Set(this.#targets.values());
    // Unquoted, the password `&a b` would be read as `b`.
    for (const node of this.#seen) {
      if (isScalar(node) && !used.has(node)) this.#refuse(node, `& starts an anchor that nothing uses. ${QUOTE_IT}`);
    }
    return value;
  }

  offsetOf(path: Path): number {
    return this.#offsets.get(keyOf(path)) ?? (path.length > 0 ? this.offsetOf(path.slice(0, -1)) : 0);
  }

  #read(node: unknown, path: Path, depth: number): unknown {
    if (!isNode(node) || !this.#isWithinLimits(node, depth)) return null;
    if (isAlias(node)) return this.#read(this.#targetOf(node), path, depth + 1);
    if (node.tag && !STANDARD_TAG.test(node.tag)) this.#refuse(node, `! starts a tag. ${QUOTE_IT}`);
    if (node.anchor && !this.#seen.has(node)) {
      this.#seen.add(node);
      this.#anchors.set(node.anchor, node);
    }
    if (isMap(node)) return this.#readMap(node, path, depth);
    if (!isSeq(node)) return this.#readScalar(node);
    return node.items.map((item, index) => {
      this.#remember([...path, index], item);
      return this.#read(item, [...path, index], depth + 1);
    });
  }

  #isWithinLimits(node: Node, depth: number): boolean {
    if (this.#values > MAX_VALUES) return false;
    if (isCollection(node) && node.items.length > MAX_ITEMS) {
      this.#refuse(node, `a list or section has more than ${MAX_ITEMS} items, which is the limit.`);
      return false;
    }
    this.#values = depth > MAX_DEPTH ? Infinity : this.#values + 1;
    if (this.#values <= MAX_VALUES) return true;
    this.#refuse(node, `the data is nested more than ${MAX_DEPTH} deep or has more than ${MAX_VALUES} values.`);
    return false;
  }

  #targetOf(alias: Alias): Node | undefined {
    if (!this.#targets.has(alias)) this.#targets.set(alias, this.#anchors.get(alias.source));
    const target = this.#targets.get(alias);
    if (!target) this.#refuse(alias, `* starts an alias, but no anchor has its name. ${QUOTE_IT}`);
    return target;
  }

  #readScalar(node: Scalar): string | null {
    const text = node.source ?? '';
    if (node.type !== 'PLAIN') return text;
    if (/^[‘“„].*[’”“]$/.test(text)) this.#refuse(node, `these are typographic quotes. Use plain ones, ' or ".`);
    return ['', '~', 'null'].includes(text) ? null : text;
  }

  #readMap(node: YAMLMap, path: Path, depth: number): Record<string, unknown> {
    const own = new Map<string, unknown>();
    let merged: [string, unknown][] = [];
    for (const { key, value } of node.items) {
      if (!isScalar(key)) {
        this.#refuse(node, 'a key must be plain text. A value that starts with [ or { needs quotes.');
      } else if (key.source === '<<' && key.type === 'PLAIN') {
        merged = [...this.#readMerged(value, key, path, depth), ...merged];
      } else {
        const name = key.source ?? '';
        if (own.has(name)) this.#refuse(key, 'this key is given twice. Remove one.');
        this.#remember([...path, name], key);
        own.set(name, this.#read(value, [...path, name], depth + 1));
      }
    }
    return Object.fromEntries([...merged, ...own]);
  }

  /** The entries that `<<: *anchor` brings in. Of several tables, the first wins. */
  #readMerged(value: unknown, key: Scalar, path: Path, depth: number): [string, unknown][] {
    const tables = [this.#read(value, [...path, '<<'], depth + 1)].flat().toReversed();
    return tables.flatMap((table) => {
      if (typeof table === 'object' && table !== null && !Array.isArray(table)) return Object.entries(table);
      this.#refuse(key, '<< merges tables of keys, and this is not one.');
      return [];
    });
  }

  #remember(path: Path, node: unknown): void {
    if (isNode(node) && node.range) this.#offsets.set(keyOf(path), node.range[0]);
  }

  #refuse(node: Node, message: string): void {
    this.#report(node.range?.[0] ?? 0, message);
  }
}

/** Blind to letter case, since a key may be written in any. */
function keyOf(path: Path): string {
  return path.map((part) => String(part).slice(0, 64).trim().toLowerCase()).join('\n');
}
