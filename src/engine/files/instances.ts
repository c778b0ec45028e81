// Instances in files.

import { type Stack, stackOf } from "../../costs/create-stack.js";
import { openInput } from "../../formats/detect.js";
import { type BytesOptions, readBytes, withCallNoted } from "../../formats/in-memory.js";
import { lossesIn } from "../../formats/losses.js";
import { readOpened } from "../../formats/read-opened.js";
import { Reading } from "../../formats/reading.js";
import { asWritten, formatForPath, instanceText, type WriteOptions } from "../../formats/write-instance.js";
import { badInput, invalidOption, quote } from "../../model/errors.js";
import { checkIsInstance, type Instance } from "../../model/instance.js";
import type { ReadOptions } from "../../model/options.js";
import { checkOptions, rowsTakenBy } from "../../model/settings.js";
import { didYouMean } from "../../model/spelling.js";
import type { StackData } from "../../model/stack.js";
import { printNotice } from "../options.js";
import { NODE } from "./platform.js";
import { checkExtension, replaceFile } from "./write.js";

/**
 * Reads an instance in any supported format: from a file, from standard input if the path is `-`, or from its bytes.
 * It takes the `ReadOptions`, and a `signal`. Beside bytes, `name` is what messages call the input, and `files` holds
 * the bytes of the files that other options name.
 *
 * @throws `BAD_INPUT` if the content is faulty or ambiguous. The message names the place and the cause.
 * @throws `LIMIT_EXCEEDED` if it is too large.
 * @throws `INVALID_OPTION` if an option is wrong.
 * @throws `READ_FAILED` if a file cannot be read.
 * @throws `INTERRUPTED` if the `signal` is aborted.
 */
export async function readInstance(path: string | URL | Uint8Array, options: BytesOptions = {}): Promise<Instance> {
  if (path instanceof Uint8Array) return readBytes(path, options, NODE);
  checkOptions(options);
  const name = path instanceof URL ? (await import("node:url")).fileURLToPath(path) : path;
  if (typeof name !== "string") throw invalidOption(`expected a path, found ${quote(path)}`);
  return withCallNoted(await readFile(name, options, options.signal), options);
}

/**
 * Reads a whole stack into memory: a `.npy` or `.npz` file with an extra axis, or any instance with a side file that
 * has one. It takes the options of `readInstance`, and throws the same errors.
 */
export async function readStack(path: string, options: ReadOptions & { signal?: AbortSignal } = {}): Promise<Stack> {
  checkOptions(options);
  const file = await (await import("../readers/stack-file.js")).openStackFile(path, options, options.signal);
  if (file === undefined) throw badInput(`${path}: no array has the extra axis of a stack; use readInstance`);
  const ranges: StackData[] = [];
  for await (const whole of file.ranges(file.outline.length)) ranges.push(whole);
  withCallNoted(ranges[0].base as Instance, options);
  return stackOf(ranges[0]);
}

export async function readFile(path: string, options: ReadOptions, signal?: AbortSignal): Promise<Instance> {
  checkOptions({ ...options, method: undefined, keepsAttributes: undefined });
  const reading = new Reading(path, options, NODE, { signal });
  return readOpened(await openInput(reading), reading);
}

export function checkInstanceName(path: string): void {
  checkExtension(
    path.replace(/\.gz$/i, ""),
    ["txt", "simple", "json", "jsonl", "ndjson", "csv", "lp", "mps"],
    "an instance",
  );
}

/** Gzip members may follow one another, so each piece is packed by itself. */
function* packed(pieces: Iterable<string>, gzip: (text: string) => Uint8Array): Generator<Uint8Array> {
  for (const piece of pieces) yield gzip(piece);
}

export async function writeFile(path: string, instance: Instance, options: WriteOptions): Promise<void> {
  checkIsInstance(instance);
  checkInstanceName(path);
  const pieces = await instanceText(instance, options.format ?? formatForPath(path), options);
  replaceFile(path, /\.gz$/i.test(path) ? packed(pieces, (await import("node:zlib")).gzipSync) : pieces);
}

const WRITE_KEYS = ["format", "formulation", "relaxed", ...rowsTakenBy("writeInstance()").map(([key]) => key)];

/**
 * Writes an instance to a file, which is gzipped if the path ends in `.gz`. The file is replaced whole or not at all.
 *
 * @throws `INVALID_OPTION` if an option is wrong, or if the path names a format that cannot be written.
 * @throws `LIMIT_EXCEEDED` if the format would need too large a matrix.
 * @throws `WRITE_FAILED` if the file cannot be written.
 */
export async function writeInstance(path: string, instance: Instance, options: WriteOptions = {}): Promise<void> {
  await writeFile(path, instance, options);
  const { format = formatForPath(path), onNotice = printNotice } = options;
  const taken =
    format === "lp" || format === "mps"
      ? WRITE_KEYS
      : WRITE_KEYS.filter((key) => key !== "formulation" && key !== "relaxed");
  const idle = Object.entries(options).filter(([key, value]) => value !== undefined && !taken.includes(key));
  for (const [key] of idle)
    onNotice(`${path}: ${quote(key)} has no effect on writing ${format}${didYouMean(key, taken)}`);
  for (const loss of lossesIn(format, asWritten(instance, options), options)) onNotice(`${path}: ${loss}`);
}
