// For `verify`: the items of stacks in files, and the records that columns stand for.

import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { ByteStream } from "../formats/bytes/byte-stream.js";
import { type ReadInput, type Reading, readInputOf } from "../formats/reading.js";
import type { StoredRecord } from "../formats/records/codec.js";
import { recordWith } from "../jobs/stack-call.js";
import { counted } from "../model/errors.js";
import type { InstanceData } from "../model/instance.js";
import type { Settings } from "../model/options.js";
import { failedResult, type Result } from "../model/result.js";
import { findingsAt } from "../model/result-columns.js";
import { checkOptions, readOptionsOf } from "../model/settings.js";
import { type StackData, someItems, splitItemName } from "../model/stack.js";
import { isReadOnce } from "./files/pipes.js";
import { readColumns } from "./output/columns-file.js";
import { openStackFile } from "./readers/stack-file.js";

/** Finds items by their names. It holds one range at a time, and so is quickest if they are asked for in order. */
export class StackItems {
  private reading: { key: string; ranges: AsyncGenerator<StackData>; range?: StackData; length: number } | undefined;
  private readonly plainFiles = new Set<string>();

  /** `paths` are the files that the user gave, if any. */
  constructor(
    private readonly paths: readonly string[],
    private readonly flags: ReadInput,
  ) {}

  /** The file that a record means by this name. Since files get moved, and renamed, it may be another. */
  fileFor(name: string): string | undefined {
    const { paths } = this;
    if (paths.length === 0) return name;
    const alike = (key: (path: string) => string): string | undefined => paths.find((path) => key(path) === key(name));
    return alike(resolve) ?? alike(basename) ?? (paths.length === 1 ? paths[0] : undefined);
  }

  /** A stack of that one item. Undefined if the name is of no stack. */
  async find(name: string | undefined, settings: Settings): Promise<StackData | undefined> {
    const [stack, k = 0] = splitItemName(name) ?? [];
    const path = stack && this.fileFor(stack);
    if (!path || isReadOnce(path)) return undefined;
    const options = { ...readInputOf({ ...settings, open: undefined }, settings.method), ...this.flags };
    checkOptions(readOptionsOf(options));
    const key = JSON.stringify([path, { ...options, files: undefined }]);
    if (this.plainFiles.has(key)) return undefined;
    if (this.reading?.key !== key || k < (this.reading.range?.first ?? 0)) {
      await this.close();
      const file = statSync(path, { throwIfNoEntry: false })?.isFile() ? await openStackFile(path, options) : undefined;
      if (file === undefined) return void this.plainFiles.add(key);
      this.reading = { key, ranges: file.ranges(), length: file.outline.length };
    }
    const { reading } = this;
    if (k >= reading.length) throw new Error(`${path} has only ${counted(reading.length, "item")}`);
    while (reading.range === undefined || k >= reading.range.first + reading.range.length) {
      reading.range = (await reading.ranges.next()).value;
      if (reading.range === undefined) throw new Error(`${path} could not be read as far as this item`);
    }
    return someItems(reading.range, k - reading.range.first, 1);
  }

  async close(): Promise<void> {
    await this.reading?.ranges.return(undefined);
    this.reading = undefined;
  }
}

/** Columns hold no names and no fingerprint, so each record is `completed` by its instance, as one from CSV is. */
export async function* recordsOfColumns(stream: ByteStream, reading: Reading): AsyncGenerator<StoredRecord> {
  const { columns, about } = await readColumns(stream, reading);
  const { instance, isStack, options, facilities, clients } = about;
  for (let k = 0; k < columns.length; k++) {
    const findings = findingsAt(columns, k);
    const { status, stoppedBy, error } = findings.summary;
    const name = isStack ? `${instance}:${k}` : instance;
    const outline = { ...failedResult(name, options, ""), status, stoppedBy, error };
    const completed = (item: InstanceData, settings = options): Result => ({
      ...recordWith(item, settings, findings, 0),
      facilities,
      clients,
    });
    yield { ...outline, bound: findings.summary.bound, completed };
  }
}
