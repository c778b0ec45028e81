// The destination of `--output FILE.npz`. Its index is at the end, so it is written once, when the run ends or is interrupted.

import type { FoundStack } from "../engine/batch/stacks.js";
import { type About, writeColumns } from "../engine/output/columns-file.js";
import { invalidOption } from "../model/errors.js";
import type { Result } from "../model/result.js";
import { createColumns, type Keep, putAll, putRange, type ResultColumns } from "../model/result-columns.js";
import type { Destination, Done } from "./destination.js";

export function columnsFile(path: string, keep: Keep, stacks: readonly FoundStack[]): Destination {
  let columns: ResultColumns | undefined;
  let about: About | undefined;
  const refuseSecond = (): Error =>
    invalidOption(
      `${path}: a .npz file holds one stack or one instance; name a .jsonl, .csv or .parquet file for several`,
    );
  const ofStack = (): ResultColumns => {
    const [{ stack, settings, warnings }] = stacks;
    if (stacks.length > 1 || about?.isStack === false) throw refuseSecond();
    const { name, facilities, clients } = stack.base;
    about ??= { instance: name, isStack: true, facilities, clients, options: settings, warnings };
    columns ??= createColumns(stack, settings, keep);
    return columns;
  };
  const ofInstance = ({ instance, facilities = 0, clients = 0, options, warnings = [] }: Result): ResultColumns => {
    if (about !== undefined) throw refuseSecond();
    about = { instance, isStack: false, facilities, clients, options, warnings };
    columns = createColumns({ length: 1, base: about }, options, keep);
    return columns;
  };
  return {
    needsOrder: false,
    writeRange: (range) => putRange(ofStack(), range.columns, range.first),
    write(bundle: readonly Done[]): void {
      for (const { result, position, name } of bundle) {
        // A stack's file may prove faulty after some of its items, which are then kept.
        if (position === undefined && name === stacks[0]?.stack.base.name) continue;
        const findings = { summary: result, lists: result, flows: result.flows };
        putAll(
          position === undefined ? ofInstance(result) : ofStack(),
          position ?? 0,
          findings,
          result.seconds.compute,
        );
      }
    },
    async finish(wasCutShort: boolean): Promise<void> {
      if (wasCutShort && stacks.length === 1) ofStack();
      if (columns && about) await writeColumns(path, columns, about);
    },
  };
}
