// The records that an earlier run left in an output file.

import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type Stamp, stampOf } from "../../costs/identity.js";
import { splitLines } from "../../formats/bytes/lines.js";
import { Reading } from "../../formats/reading.js";
import { type Codec, type Outline, outlineOf, type StoredRecord } from "../../formats/records/codec.js";
import { splitRecords } from "../../formats/records/read-records.js";
import type { References } from "../../formats/references.js";
import type { Series } from "../../jobs/compare.js";
import { badInput, DualocError, invalidOption, messageOf } from "../../model/errors.js";
import type { Settings } from "../../model/options.js";
import { hasFailed } from "../../model/result.js";
import { flag } from "../../model/settings.js";
import { ITEM_OPTIONS } from "../../model/stack.js";
import { NODE } from "../files/platform.js";

export interface Span {
  offset: number;
  length: number;
}

export interface Earlier extends Span {
  outline: Outline;
  /** Absent if it cannot stand for any run: it failed, was interrupted, or was measured against another reference. */
  stamp: Stamp | undefined;
  /** Whether this run has met its name, and whether it has taken this very record over. */
  isMet: boolean;
  isKept: boolean;
}

export interface Expected {
  settings: Settings;
  certificate: boolean;
  /** Its records differ in one option. Their fingerprints tell them apart. */
  series?: Series;
  references?: References;
}

/** Undefined where the record cannot tell. */
function hasCertificate({ bound, upperBound, method, z, assignment, completed }: StoredRecord): boolean | undefined {
  const canTell = !completed && bound !== undefined && (method !== "weak" || upperBound !== undefined);
  return canTell ? (z ?? assignment) !== undefined : undefined;
}

/** An archive may give each item its ordering, which chooses the method, and its fixings. */
const OWN_OPTIONS = [...ITEM_OPTIONS, "method", "tolerance", "maxSweeps"] as const;

function mayHaveOwnOptions({ instance }: Outline): boolean {
  return /\.npz(\.gz)?:\d+$/i.test(instance ?? "");
}

function checkSameOptions(stored: StoredRecord, expected: Expected, path: string): void {
  const before: Record<string, unknown> = {
    ...stored.options,
    certificate: hasCertificate(stored) ?? expected.certificate,
  };
  const now: Record<string, unknown> = JSON.parse(
    JSON.stringify({ ...expected.settings, certificate: expected.certificate }),
  );
  // A file may ask for these itself, which its fingerprint shows.
  for (const key of ["capacitated", "singleSource"]) now[key] ??= before[key];
  // These are compared item by item.
  if (mayHaveOwnOptions(stored)) for (const key of OWN_OPTIONS) now[key] = before[key];
  const varied = expected.series?.varied;
  if (varied && before[varied] !== undefined) now[varied] = before[varied];
  const name = Object.keys({ ...before, ...now }).find((key) => !isDeepStrictEqual(before[key], now[key]));
  if (name === undefined) return;
  const [was, is] = [before[name], now[name]].map((value) => JSON.stringify(value)?.slice(0, 60) ?? "not set");
  throw invalidOption(
    `${path} was written with other options (${name} was ${was}, and now is ${is}); repeat them, or choose another ${flag("output")}`,
  );
}

function isFinished(outline: Outline): boolean {
  return !hasFailed(outline) && outline.stoppedBy !== "interrupt";
}

export class EarlierRecords {
  /** Where the last whole record ends. */
  wholeLength = 0;
  private series: Series | undefined;
  private readonly byName = new Map<string, Earlier[]>();

  /** Reads the file without changing it. Refuses one that we did not write, or wrote with other options. */
  static async read(path: string, codec: Codec, expected: Expected): Promise<EarlierRecords> {
    const records = new EarlierRecords();
    records.series = expected.series;
    const header = codec.header([]);
    const opening = header || '{"version":';
    const reading = new Reading(path, {}, NODE);
    const lines = splitLines(reading.open(), Infinity, reading, true);
    let offset = 0;
    let fault: DualocError | undefined;
    for await (const { text, line, length, isTorn } of splitRecords(lines, codec.quotesLines === true)) {
      // A faulty line is forgiven only as the last, where a kill or a power cut leaves it.
      if (fault !== undefined) throw fault;
      const where = reading.place(line);
      if (line === 1 && !text.startsWith(opening) && !(isTorn && opening.startsWith(text.replace(/\0+$/, "")))) {
        throw invalidOption(
          `${where}: this is not how a run with these options begins its output, so it cannot be resumed`,
        );
      }
      if (isTorn) break;
      try {
        if ((line > 1 || header === "") && text.trim() !== "")
          records.add(codec.read?.(text, where) as StoredRecord, { offset, length }, expected, path);
        records.wholeLength = offset + length;
      } catch (error) {
        if (error instanceof DualocError) throw error;
        fault = badInput(`${where}: expected a record (${messageOf(error)}); remove that line to resume`);
      }
      offset += length;
    }
    return records;
  }

  /** The stamps of the finished records under a name; for an item of a stack, of those with its `own` settings. */
  stamps(name: string | undefined, own?: Settings): Stamp[] | undefined {
    const fits = ({ options }: Outline): boolean =>
      !own || OWN_OPTIONS.every((key) => isDeepStrictEqual(options[key], own[key]));
    const stamps = this.named(name).flatMap(({ outline, stamp }) => (stamp && fits(outline) ? stamp : []));
    return stamps.length > 0 ? stamps : undefined;
  }

  /** Notes that this run has a result for the name; with a stamp, that result is the earlier record. */
  meet(name: string | undefined, stamp?: Stamp): Earlier | undefined {
    const records = this.named(name);
    for (const record of records) record.isMet = true;
    const matches = records.filter((record) => stamp && isDeepStrictEqual(record.stamp, stamp));
    const kept = matches.find(({ isKept }) => !isKept) ?? matches[0];
    if (kept !== undefined) kept.isKept = true;
    return kept;
  }

  /** The records that this run neither took over nor replaced. They stay in the file. */
  leftOver(wasCutShort: boolean): Earlier[] {
    const { varied, cases = [] } = this.series ?? {};
    // Several instances may share a name, and a run that was cut short may have met only some.
    const mayBeUnmet = (record: Earlier, count: number): boolean =>
      ((wasCutShort && count > 1) ||
        (varied && !cases.some(({ options }) => options[varied] === record.outline.options[varied])) === true) &&
      !record.isKept &&
      isFinished(record.outline);
    const left = [...this.byName.values()].flatMap((records) =>
      records.filter((record) => !record.isMet || mayBeUnmet(record, records.length)),
    );
    return left.sort((a, b) => a.offset - b.offset);
  }

  private named(name: string | undefined): Earlier[] {
    return this.byName.get(resolve(name ?? "")) ?? [];
  }

  private add(stored: StoredRecord, span: Span, expected: Expected, path: string): void {
    checkSameOptions(stored, expected, path);
    if (!expected.series && !mayHaveOwnOptions(stored)) stored.options = expected.settings;
    const holds =
      isFinished(stored) && stored.fingerprint && stored.reference === expected.references?.valueFor(stored);
    const stamp = holds ? stampOf(stored, stored.completed === undefined) : undefined;
    const outline = outlineOf(stored, expected.series !== undefined);
    const record = { ...span, outline, stamp, isMet: false, isKept: false };
    // A later record of a name replaces one that had failed or was interrupted.
    this.byName.set(resolve(stored.instance ?? ""), [
      ...this.named(stored.instance).filter(({ outline }) => isFinished(outline)),
      record,
    ]);
  }
}
