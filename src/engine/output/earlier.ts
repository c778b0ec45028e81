// The records that an earlier run left in an output file.
import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { openBytes } from "../../formats/bytes/byte-stream.js";
import type { Codec, Outline, Stored } from "../../formats/records/codec.js";
import { invalidOption } from "../../model/check-options.js";
import { DualocError, messageOf } from "../../model/errors.js";
import type { Settings } from "../../model/options.js";
import { hasFailed } from "../../model/result.js";

const LINE_FEED = 10;
const QUOTE = 34;

export interface Span {
  offset: number;
  length: number;
}

export interface Earlier extends Span {
  outline: Outline;
  /** Whether this run has met its name, and whether it has taken this very record over. */
  isMet: boolean;
  isKept: boolean;
}

export interface Expected {
  settings: Settings;
  certificate: boolean;
  /** Of a curve, whose records differ in their counts. Their fingerprints tell them apart. */
  counts?: readonly number[];
}

/** Each record's text and place. The last has `isTorn` if its line feed is missing. */
async function* splitRecords(
  path: string,
  quotesLines: boolean,
): AsyncGenerator<Span & { text: string; isTorn: boolean }> {
  let parts: Buffer[] = [];
  let offset = 0;
  let inQuotes = false;
  const cut = (isTorn: boolean): Span & { text: string; isTorn: boolean } => {
    const bytes = Buffer.concat(parts);
    parts = [];
    offset += bytes.length;
    return { offset: offset - bytes.length, length: bytes.length, text: bytes.toString(), isTorn };
  };
  for await (const chunk of openBytes(path)) {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] === QUOTE) inQuotes = quotesLines && !inQuotes;
      if (chunk[at] !== LINE_FEED || inQuotes) continue;
      parts.push(chunk.subarray(from, at + 1));
      from = at + 1;
      yield cut(false);
    }
    if (from < chunk.length) parts.push(chunk.subarray(from));
  }
  if (parts.length > 0) yield cut(true);
}

function checkSameOptions({ options, hasCertificate }: Stored, expected: Expected, path: string): void {
  const before: Record<string, unknown> = { ...options, certificate: hasCertificate ?? expected.certificate };
  const now: Record<string, unknown> = JSON.parse(
    JSON.stringify({ ...expected.settings, certificate: expected.certificate }),
  );
  if (expected.counts && before.openCount !== undefined) now.openCount = before.openCount;
  const name = Object.keys({ ...before, ...now }).find((key) => !isDeepStrictEqual(before[key], now[key]));
  if (name === undefined) return;
  const [was, is] = [before[name], now[name]].map((value) => JSON.stringify(value)?.slice(0, 60) ?? "not set");
  throw invalidOption(
    `${path} was written with other options (${name} was ${was}, and now is ${is}); repeat them, or choose another --output`,
  );
}

function isFinished(outline: Outline): boolean {
  return !hasFailed(outline) && outline.stoppedBy !== "interrupt";
}

export class EarlierRecords {
  /** Where the last whole record ends. */
  wholeLength = 0;
  private counts: readonly number[] | undefined;
  private readonly byName = new Map<string, Earlier[]>();

  /** Reads the file without changing it. Refuses one that we did not write, or wrote with other options. */
  static async read(path: string, codec: Codec, expected: Expected): Promise<EarlierRecords> {
    const records = new EarlierRecords();
    records.counts = expected.counts;
    const header = codec.header([]);
    const opening = header || '{"version":';
    let line = 0;
    let fault: DualocError | undefined;
    for await (const { text, offset, length, isTorn } of splitRecords(path, codec.quotesLines === true)) {
      // A faulty line is forgiven only as the last, where a kill or a power cut leaves it.
      if (fault !== undefined) throw fault;
      const where = `${path}, line ${++line}`;
      if (line === 1 && !text.startsWith(opening) && !(isTorn && opening.startsWith(text.replace(/\0+$/, "")))) {
        throw invalidOption(
          `${where}: this is not how a run with these options begins its output, so it cannot be resumed`,
        );
      }
      if (isTorn) break;
      try {
        if ((line > 1 || header === "") && text.trim() !== "")
          records.add(codec.read?.(text, where) as Stored, { offset, length }, expected, path);
        records.wholeLength = offset + length;
      } catch (error) {
        if (error instanceof DualocError) throw error;
        fault = new DualocError(
          "BAD_INPUT",
          `${where}: expected a record (${messageOf(error)}); remove that line to resume`,
        );
      }
    }
    return records;
  }

  /** The fingerprints of the finished records under a name. */
  fingerprints(name: string | undefined): string[] | undefined {
    const finished = this.named(name).filter(({ outline }) => isFinished(outline));
    return finished.length > 0 ? finished.map(({ outline }) => outline.fingerprint as string) : undefined;
  }

  /** Notes that this run has a result for the name; with a fingerprint, that result is the earlier record. */
  meet(name: string | undefined, fingerprint?: string): Earlier | undefined {
    const records = this.named(name);
    for (const record of records) record.isMet = true;
    const matches = records.filter(({ outline }) => isFinished(outline) && outline.fingerprint === fingerprint);
    const kept = matches.find(({ isKept }) => !isKept) ?? matches[0];
    if (kept !== undefined) kept.isKept = true;
    return kept;
  }

  /** The records that this run neither took over nor replaced. They stay in the file. */
  leftOver(wasCutShort: boolean): Earlier[] {
    // Several instances may share a name, and a run that was cut short may have met only some.
    const mayBeUnmet = (record: Earlier, count: number): boolean =>
      ((wasCutShort && count > 1) || this.counts?.includes(record.outline.options.openCount ?? 0) === false) &&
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

  private add(stored: Stored, span: Span, expected: Expected, path: string): void {
    checkSameOptions(stored, expected, path);
    if (!expected.counts) stored.options = expected.settings;
    const record = { ...span, outline: stored, isMet: false, isKept: false };
    // A later record of a name replaces one that had failed or was interrupted.
    this.byName.set(resolve(stored.instance ?? ""), [
      ...this.named(stored.instance).filter(({ outline }) => isFinished(outline)),
      record,
    ]);
  }
}
