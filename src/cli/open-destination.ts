// Where records go: standard output, or a file that loses nothing.

import { statSync } from "node:fs";
import type { Stamp } from "../costs/identity.js";
import type { FoundStack } from "../engine/batch/stacks.js";
import { descriptorOf } from "../engine/files/pipes.js";
import { readStart } from "../engine/files/read.js";
import type { EarlierRecords, Expected } from "../engine/output/earlier.js";
import type { ResultFile } from "../engine/output/result-file.js";
import { type Codec, JSON_CODEC, type Outline } from "../formats/records/codec.js";
import { isComparison, type Series } from "../jobs/compare.js";
import { invalidOption } from "../model/errors.js";
import type { OutputOptions, Settings } from "../model/options.js";
import type { OutputCell } from "../model/served.js";
import { tableCodec } from "../report/table.js";
import type { Destination, Done } from "./destination.js";
import type { BatchFlags } from "./flags.js";
import { isStandardOutput } from "./outputs.js";
import { print, screenWidth, tellWarnings } from "./terminal.js";

const HEADER_BYTES = 1024;

type NamedFormat = "parquet" | "xlsx" | "npz" | "csv";

export function formatOf({ format, output = "" }: OutputOptions): NamedFormat | "table" | "json" {
  const extension = /\.(parquet|xlsx|npz|csv)$/i.exec(output)?.[1].toLowerCase() as NamedFormat | undefined;
  return format ?? extension ?? (/\.(json|jsonl|ndjson)$/i.test(output) ? "json" : "table");
}

/** Whether the records go to a person, who then sees each error and how a lone file was read among them. */
export function showsOnScreen(flags: OutputOptions): boolean {
  return process.stdout.isTTY && isStandardOutput(flags.output) && formatOf(flags) === "table";
}

/** The first line of the file to resume, if it has a whole one. */
function resumedHeader({ output, resume }: BatchFlags): string | undefined {
  if (!resume || output === undefined || !statSync(output, { throwIfNoEntry: false })?.isFile()) return undefined;
  return /^.*(?=\n)/.exec(readStart(output, Buffer.alloc(HEADER_BYTES)).toString())?.[0];
}

async function codecFor(
  flags: BatchFlags,
  settings: Settings,
  isLone: () => boolean,
  series: Series | undefined,
): Promise<Codec> {
  const hasReference = flags.reference !== undefined;
  if (showsOnScreen(flags))
    return (await import("../report/screen.js")).screenCodec(
      settings,
      isLone,
      series?.varied,
      screenWidth(process.stdout),
      hasReference,
    );
  const format = formatOf(flags);
  if (format === "csv")
    return (await import("../formats/records/csv.js")).csvCodec(flags.certificate === true, resumedHeader(flags));
  return format === "json" ? JSON_CODEC : tableCodec(settings, isLone, hasReference);
}

function standardOutput(codec: Codec): Destination {
  let isFirst = true;
  return {
    needsOrder: true,
    write(bundle: readonly Done[]): Promise<void> {
      const header = isFirst ? codec.header(bundle.map(({ result }) => result)) : "";
      isFirst = false;
      return print(header + bundle.map((fresh) => codec.write(fresh.result, fresh.details)).join(""));
    },
  };
}

function outputFile(file: ResultFile, codec: Codec, earlier: EarlierRecords | undefined): Destination {
  return {
    needsOrder: !file.isRegular,
    known: earlier && ((name, own): Stamp[] | undefined => earlier.stamps(name, own)),
    keep(index: number, name: string | undefined, stamp: Stamp): Outline {
      const record = earlier?.meet(name, stamp);
      if (record === undefined) throw new Error(`no earlier record of ${name}`);
      file.place(index, record);
      return record.outline;
    },
    write(bundle: readonly Done[]): void {
      if (file.isEmpty) file.begin(codec.header(bundle.map(({ result }) => result)));
      for (const { name } of bundle) earlier?.meet(name);
      file.append(bundle.map((fresh) => ({ index: fresh.index, text: codec.write(fresh.result, fresh.details) })));
    },
    finish: (wasCutShort) => tellWarnings(file.finish(earlier?.leftOver(wasCutShort))),
  };
}

/** Parquet has its index at the end, so the file is written once, when the run ends or is interrupted. */
async function parquetFile(path: string, withCertificate: boolean): Promise<Destination> {
  const columns = (await import("../formats/records/csv.js")).recordColumns(withCertificate);
  const { parquetBytes } = await import("../formats/records/parquet.js");
  const { replaceFile } = await import("../engine/files/write.js");
  const names = columns.map(([name]) => name);
  const rows: OutputCell[][] = [];
  return {
    needsOrder: false,
    write(bundle: readonly Done[]): void {
      for (const { index, result, details } of bundle)
        rows[index] = columns.map(([, cell]) => cell(result, details ?? {}));
    },
    finish: () => replaceFile(path, [parquetBytes(names, rows.filter(Boolean))]),
  };
}

/** A comparison for people is written once, when all of its scenarios are known. */
function comparison(flags: BatchFlags, { study }: Series): Destination {
  const { output } = flags;
  const all: Done[] = [];
  return {
    needsOrder: true,
    write: (bundle) => void all.push(...bundle),
    async finish(): Promise<void> {
      if (all.length === 0) return;
      if (formatOf(flags) === "xlsx")
        return (await import("./workbook-output.js")).writeWorkbook(output as string, all, flags);
      const { comparisonText, sensitivityText } = await import("../report/scenarios-text.js");
      const text = (study === "sensitivity" ? sensitivityText : comparisonText)(
        all,
        showsOnScreen(flags) ? screenWidth(process.stdout) : Infinity,
      );
      if (isStandardOutput(output)) return print(text);
      (await import("../engine/files/write.js")).replaceFile(output as string, [text]);
    },
  };
}

export async function openDestination(
  flags: BatchFlags,
  settings: Settings,
  isLone: () => boolean,
  stacks: readonly FoundStack[],
  { series, references }: Pick<Expected, "series" | "references">,
): Promise<Destination> {
  const { output, resume } = flags;
  if (isComparison(series) && ["table", "xlsx"].includes(formatOf(flags))) return comparison(flags, series as Series);
  const codec = await codecFor(flags, settings, isLone, series);
  if (
    resume &&
    (output === undefined || output === "-" || descriptorOf(output) !== undefined || codec.read === undefined)
  ) {
    throw invalidOption("--resume needs an --output in JSON lines (.jsonl) or CSV (.csv)");
  }
  if (output === undefined || isStandardOutput(output)) return standardOutput(codec);
  if (formatOf(flags) === "parquet") return parquetFile(output, flags.certificate === true);

  if (formatOf(flags) === "npz")
    return (await import("./columns-output.js")).columnsFile(
      output,
      flags.certificate ? "certificate" : "summary",
      stacks,
    );
  const { ResultFile } = await import("../engine/output/result-file.js");
  if (!resume || !statSync(output, { throwIfNoEntry: false })?.isFile())
    return outputFile(new ResultFile(output), codec, undefined);
  const { EarlierRecords } = await import("../engine/output/earlier.js");
  const expected = { settings, certificate: flags.certificate === true, series, references };
  const earlier = await EarlierRecords.read(output, codec, expected);
  return outputFile(new ResultFile(output, earlier.wholeLength, Buffer.byteLength(codec.header([]))), codec, earlier);
}
