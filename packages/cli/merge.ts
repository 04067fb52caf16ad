import { messageOf, printable, UsageError } from '#core';
import { readTextFile } from '#files';
import { joinShards, MAX_SHARDS, parseThresholds, type Shard } from '#load';
import { LOAD_FILE, parseLoadFile, writeAbortedRun, writeLoadResults, type DeviceInfo } from '#reporters';
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAX_FILE_BYTES = 64 * 1024 * 1024;

export interface MergeOptions {
  readonly out: string;
  readonly threshold?: readonly string[];
}

/** A file, the file in a folder, or those in its subfolders, which is how a CI server lays out its jobs' artifacts. */
function filesAt(path: string): string[] {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const own = join(path, LOAD_FILE);
  if (existsSync(own)) return [own];
  const below = readdirSync(path).map((name) => join(path, name, LOAD_FILE));
  const found = below.filter((file) => existsSync(file)).toSorted();
  return found.length > 0 ? found : [own];
}

async function readShard(path: string): Promise<Shard & { readonly device: DeviceInfo | undefined }> {
  const { run, device } = await parseLoadFile(await readTextFile(path, 'load result', { limit: MAX_FILE_BYTES }), path);
  const identity = { ...run.identity, ...(device && { device: device.name }) };
  return { source: printable(path), run: { ...run, identity }, device };
}

/** What an earlier merge left in `out` is no shard. Any other input there would be overwritten. */
async function withoutOutput(files: readonly string[], out: string): Promise<string[]> {
  const output = join(out, LOAD_FILE);
  const isOutput = (file: string): boolean =>
    existsSync(output) && existsSync(file) && realpathSync(file) === realpathSync(output);
  const others = files.filter((file) => !isOutput(file));
  if (others.length === files.length) return others;
  if (others.length > 0 && (await readShard(output)).run.shards?.joined) return others;
  throw new UsageError(
    `${printable(output)} is to be merged, and would be overwritten. Name another folder with --out.`,
  );
}

export async function merge(paths: readonly string[], { out, threshold = [] }: MergeOptions): Promise<number> {
  if (out === '') throw new UsageError('--out is empty. Name a folder.');
  const files = await withoutOutput(paths.flatMap(filesAt), out);
  try {
    const thresholds = parseThresholds(threshold);
    if (files.length > MAX_SHARDS) throw new UsageError(`There are ${files.length} files; the limit is ${MAX_SHARDS}.`);
    const shards = [];
    for (const file of files) shards.push(await readShard(file));
    const run = joinShards(shards);
    const judged = { ...run, thresholds: { ...run.thresholds, ...thresholds } };
    return await writeLoadResults(out, judged, { device: shards[0]?.device, print: console.log });
  } catch (error) {
    await writeAbortedRun(out, messageOf(error)).catch(() => {});
    throw error;
  }
}
