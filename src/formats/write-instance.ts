import { invalidOption } from "../model/check-options.js";
import { quote } from "../model/errors.js";
import { checkIsInstance, type Instance } from "../model/instance.js";
import { writeOrlib, writeSimple } from "./write/benchmark.js";
import { inPieces, replaceFile } from "./write/files.js";
import type { Formulation } from "./write/formulation.js";

export const OUTPUT_FORMATS = ["orlib", "simple", "json", "csv", "lp", "mps"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface WriteOptions extends Formulation {
  /** Default: by the extension, else `orlib`. */
  format?: OutputFormat;
}

export function formatForPath(path: string): OutputFormat {
  const extension = /\.(\w+)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
  if (["xlsx", "npy", "tsv"].includes(extension)) {
    throw invalidOption(
      `${path}: dualoc reads .${extension} but does not write it; choose one of ${OUTPUT_FORMATS.join(", ")}`,
    );
  }
  return extension === "jsonl" ? "json" : (OUTPUT_FORMATS.find((format) => format === extension) ?? "orlib");
}

/** An instance as text, in pieces. */
export async function instanceText(
  instance: Instance,
  format: OutputFormat,
  options: Formulation = {},
): Promise<Iterable<string>> {
  if (!["strong", "weak"].includes(options.formulation ?? "strong")) {
    throw invalidOption(`formulation: expected strong or weak, found ${quote(options.formulation)}`);
  }
  switch (format) {
    case "orlib":
      return inPieces(writeOrlib(instance));
    case "simple":
      return inPieces(writeSimple(instance));
    case "json":
      return inPieces((await import("./write/json.js")).writeJson(instance));
    case "csv":
      return inPieces((await import("./write/csv.js")).writeCsv(instance));
    case "lp":
      return inPieces((await import("./write/lp.js")).writeLp(instance, options));
    case "mps":
      return inPieces((await import("./write/mps.js")).writeMps(instance, options));
    default:
      throw invalidOption(`format: expected one of ${OUTPUT_FORMATS.join(", ")}, found ${quote(format)}`);
  }
}

/** Gzip members may follow one another, so each piece is packed by itself. */
function* packed(pieces: Iterable<string>, gzip: (text: string) => Uint8Array): Generator<Uint8Array> {
  for (const piece of pieces) yield gzip(piece);
}

/** Writes an instance to a file, gzipped if the path ends in `.gz`. The file is replaced whole or not at all. */
export async function writeInstance(path: string, instance: Instance, options: WriteOptions = {}): Promise<void> {
  checkIsInstance(instance);
  const pieces = await instanceText(instance, options.format ?? formatForPath(path), options);
  replaceFile(path, /\.gz$/i.test(path) ? packed(pieces, (await import("node:zlib")).gzipSync) : pieces);
}
