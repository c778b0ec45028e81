// The assignments of a run as one CSV file. Its header depends on all of them, so they wait in a nameless file.

import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeFailure } from "../engine/files/system-errors.js";
import { replaceFile, writeAll } from "../engine/files/write.js";
import type { Span } from "../engine/output/earlier.js";
import type { Outline } from "../formats/records/codec.js";
import { assignmentHeader, assignmentRows, withoutUse } from "../formats/write/assignment.js";
import { inPieces } from "../formats/write-instance.js";
import type { Done, Extra } from "./destination.js";

interface Spooled extends Span {
  hasCapacities: boolean;
}

/** The system frees it however the process ends. */
function openNameless(): number {
  const path = join(tmpdir(), `dualoc-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}

/** A lone instance's file has no column for the instance. The file is written whole or not at all. */
export function assignmentTable(path: string, isLone: (done: Done) => boolean): Extra {
  const waiting: Spooled[] = [];
  let [file, size] = [-1, 0];
  let header: (hasCapacities: boolean) => string;
  let withInstance = false;
  function* pieces(): Generator<string> {
    const isWide = waiting.some(({ hasCapacities }) => hasCapacities);
    yield header(isWide);
    for (const { offset, length, hasCapacities } of waiting.filter(Boolean)) {
      const bytes = Buffer.allocUnsafe(length);
      readSync(file, bytes, 0, length, offset);
      const rows: string[] = JSON.parse(bytes.toString());
      yield (isWide && !hasCapacities ? rows.map(withoutUse) : rows).join("");
    }
  }
  return {
    add(index: number, _outline: Outline, done?: Done): void {
      const served = done?.details?.served;
      if (done === undefined || served === undefined) return;
      const { scenario } = done.result;
      try {
        if (file < 0) {
          file = openNameless();
          withInstance = !isLone(done);
          const first = withInstance ? (scenario ? "scenario" : "instance") : undefined;
          header = (hasCapacities): string => assignmentHeader(served, first, hasCapacities);
        }
        const rows = assignmentRows(served, withInstance ? (scenario ?? done.name ?? "") : undefined);
        const length = writeAll(file, JSON.stringify(rows));
        waiting[index] = { offset: size, length, hasCapacities: served.siteCapacities !== undefined };
        size += length;
      } catch (error) {
        throw writeFailure(path, error);
      }
    },
    finish(): string | undefined {
      if (file < 0) return undefined;
      replaceFile(path, inPieces(pieces()));
      closeSync(file);
      return path;
    },
  };
}
