import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { isStack } from "../../costs/create-stack.js";
import { STANDARD_INPUT } from "../../formats/bytes/byte-stream.js";
import { openInput } from "../../formats/detect.js";
import { nameOfLine } from "../../formats/read-opened.js";
import { type ReadInput, Reading } from "../../formats/reading.js";
import { PMEDCAP } from "../../formats/signs.js";
import { dataOf } from "../../model/columns.js";
import { badInput, DualocError, errorInfo } from "../../model/errors.js";
import { checkIsInstance, type Instance, isInstance } from "../../model/instance.js";
import { sideFilesOf } from "../../model/settings.js";
import { rangesOf } from "../../model/stack.js";
import { NODE, NPZ_MAGIC } from "../files/platform.js";
import { readStart } from "../files/read.js";
import { readFailure } from "../files/system-errors.js";
import type { Inputs } from "../options.js";
import { breathe } from "../slices.js";
import { expand } from "./glob.js";
import { BYTES_PER_CELL, type Found, MEMORY_PER_TEXT_BYTE } from "./item.js";
import { listFolder } from "./listing.js";
import { hasOtherName, isHidden, isOwnOutput, isPartOfTable } from "./skip.js";
import type { StackSplitter } from "./stacks.js";

const START_BYTES = 1024;
/** Larger bundles take fewer turns of the event loop, and hold the first files back longer. */
const BUNDLE_SIZE = 256;
/**
 * A file of many instances is told by content, whatever the file's name, in this many files. After that the name must hint at it,
 * because looking into each of 100,000 files would hold up the threads that read them.
 */
const FREE_LOOKS = 1000;
const HINTING_NAME = /\.(json|jsonl|ndjson|np[yz])(\.gz)?$/i;
const NPY_STACK = /^\x93NUMPY.*shape["']\s*:\s*\(\d+L?, *\d+L?, *\d/s;
/** JSON, or what may be once it is unpacked or decoded. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the magic bytes of gzip and UTF-16
const MAY_BE_JSON = /^(\xef\xbb\xbf)?\s*\{|^\x1f\x8b|^\xff\xfe|^\xfe\xff|^.?\x00/s;

function failed(name: string | undefined, error: unknown): Found {
  return { name, source: { kind: "failure", error: errorInfo(error) }, bytes: 0 };
}

function tableInParts(folder: string): Error {
  const fix =
    "join them, as with pandas.read_parquet(FOLDER).to_parquet(FILE); or if each is an instance, name the files";
  return badInput(`${folder}: this folder is one Parquet table in parts; ${fix}`);
}

/** Turns what the user named into instances to read, lazily and in a fixed order. */
export class InputFinder {
  /** Files in folders and globs whose name or kind shows that they are not instances. */
  skipped = 0;
  /** Whether any input stood for more than itself. */
  expanded = false;
  private readonly excluded: { name: string; full: string }[];
  private looks = 0;
  private hasStackedSide = false;

  /** `excluded` are files of this very run, such as its output. Without `stacks`, a stack is taken for one file. */
  constructor(
    private readonly options: ReadInput,
    private readonly signal?: AbortSignal,
    excluded: readonly (string | undefined)[] = [],
    private readonly stacks?: StackSplitter,
  ) {
    const paths = [...excluded, ...sideFilesOf(options)].filter((path) => typeof path === "string");
    this.excluded = paths.map((path) => ({ name: basename(path), full: resolve(path) }));
  }

  async *find(inputs: Inputs): AsyncGenerator<Found[]> {
    if (this.stacks && sideFilesOf(this.options).length > 0)
      this.hasStackedSide = await (await import("../readers/stack-file.js")).hasStackedSideFile(this.options);
    if (Array.isArray(inputs) && inputs.every(isInstance)) {
      for (let at = 0; at < inputs.length; at += BUNDLE_SIZE) yield inputs.slice(at, at + BUNDLE_SIZE).map(inMemory);
      return;
    }
    for await (const input of inputs) {
      if (typeof input === "string" || input instanceof URL)
        yield* this.findNamed(input instanceof URL ? fileURLToPath(input) : input);
      else if (isStack(input) && this.stacks) yield* this.stacks.split(input.data, rangesOf(input.data));
      else yield [inMemory(input as Instance)];
    }
  }

  async *findEach(inputs: Inputs): AsyncGenerator<Found> {
    for await (const bundle of this.find(inputs)) yield* bundle;
  }

  private async *findNamed(path: string): AsyncGenerator<Found[]> {
    const isGlob = /[*?[{]/.test(path) && !existsSync(path);
    let count = 0;
    for await (const found of isGlob ? this.findMatches(path) : this.findAt(path, [])) {
      count++;
      yield found;
    }
    if (count > 0 || this.signal?.aborted) return;
    yield [
      failed(
        path,
        new DualocError(
          "READ_FAILED",
          `${path}: ${isGlob ? "no instance matches the pattern" : "the folder holds no instance"}`,
        ),
      ),
    ];
  }

  private async *findMatches(pattern: string): AsyncGenerator<Found[]> {
    const paths = await expand(pattern);
    this.expanded = true;
    // A folder that matches is read whole, so its files must not come a second time.
    let folder: string | undefined;
    for (const path of paths.sort()) {
      if (folder !== undefined && path.startsWith(folder)) continue;
      if (path.endsWith("/")) folder = path;
      yield* this.findAt(path, [pattern]);
    }
  }

  /** `above` holds the folders that led here; it is empty for a path that the user named. */
  private async *findAt(path: string, above: readonly string[], mayHoldMany = false): AsyncGenerator<Found[]> {
    try {
      const maySkip = above.length > 0;
      const stats =
        path === STANDARD_INPUT ? undefined : statSync(path, { throwIfNoEntry: !(maySkip && hasOtherName(path)) });
      if (stats?.isDirectory() && !(maySkip && isHidden(path))) yield* this.findInFolder(path, above);
      else if (maySkip && (!stats?.isFile() || this.isOther(path))) this.skipped++;
      else if (!stats?.isFile() || mayHoldMany || this.mayHoldMany(path)) yield* this.findInside(path, maySkip);
      else yield [fileAt(path, maySkip)];
    } catch (error) {
      if (!this.signal?.aborted) yield [failed(path, readFailure(path, error))];
    }
  }

  private async *findInFolder(folder: string, above: readonly string[]): AsyncGenerator<Found[]> {
    const real = realpathSync(folder);
    if (above.includes(real)) return;
    this.expanded = true;
    const prefix = folder.endsWith(sep) || folder.endsWith("/") ? folder : folder + sep;
    const chain = [...above, real];
    const bundle: Found[] = [];
    for (const { name, isFile } of listFolder(folder)) {
      if (this.signal?.aborted) return;
      if (isPartOfTable(prefix, name)) throw tableInParts(folder);
      const path = prefix + name;
      const isLookedInto = isFile && !this.isOther(path);
      const isPlain = isLookedInto && !this.mayHoldMany(path);
      if (isPlain && bundle.push(fileAt(path, true)) < BUNDLE_SIZE) continue;
      if (bundle.length > 0) yield bundle.splice(0);
      await breathe();
      if (!isPlain) yield* this.findAt(path, chain, isLookedInto);
    }
    if (bundle.length > 0) yield bundle;
  }

  private isOther(path: string): boolean {
    return hasOtherName(path) || this.excluded.some(({ name, full }) => path.endsWith(name) && resolve(path) === full);
  }

  /** A file that cannot be read gets its error when its turn comes. */
  private mayHoldMany(path: string): boolean {
    if (
      this.hasStackedSide ||
      ["jsonl", "pmedcap"].includes(this.options.inputFormat ?? "") ||
      /\.(jsonl|ndjson)$/i.test(path)
    )
      return true;
    if (this.looks >= FREE_LOOKS && !HINTING_NAME.test(path)) return false;
    this.looks++;
    try {
      const start = readStart(path, Buffer.allocUnsafe(START_BYTES)).toString("latin1");
      return [MAY_BE_JSON, PMEDCAP, NPY_STACK, NPZ_MAGIC].some((pattern) => pattern.test(start));
    } catch {
      return false;
    }
  }

  /** A file of many instances is split here, so that its instances spread over the threads. */
  private async *findInside(path: string, maySkip: boolean): AsyncGenerator<Found[]> {
    const reading = new Reading(path, this.options, NODE, { signal: this.signal });
    const opened = await openInput(reading);
    const { split } = opened.reader;
    const isOurs = maySkip && isOwnOutput(await opened.stream.peek(1));
    if (this.stacks && !isOurs && (opened.reader.arrays || this.hasStackedSide)) {
      const { StackFile } = await import("../readers/stack-file.js");
      let isLeftOpen = false;
      try {
        const file = await StackFile.open(opened, reading, this.hasStackedSide);
        isLeftOpen = file === undefined;
        this.expanded ||= !isLeftOpen;
        if (file !== undefined)
          return yield* this.stacks.split(file.outline, file.ranges(undefined, this.stacks.place));
      } finally {
        if (!isLeftOpen) await opened.stream.close();
      }
    }
    if (split === undefined || isOurs) {
      const isFile = path !== STANDARD_INPUT && statSync(path).isFile();
      if (isFile) await opened.stream.close();
      yield [isFile ? fileAt(path, maySkip) : { name: path, source: { kind: "stream", path, opened }, bytes: 0 }];
      return;
    }
    this.expanded ||= path !== STANDARD_INPUT;
    let count = 0;
    for await (const { bytes, ...place } of split(opened.stream, reading)) {
      this.expanded ||= ++count > 1;
      // A copy, since a view would drag its whole chunk to another thread.
      const line = { ...place, bytes: new Uint8Array(bytes) };
      yield [
        {
          name: nameOfLine(line, path),
          source: { kind: "line", path, line },
          bytes: MEMORY_PER_TEXT_BYTE * bytes.length,
        },
      ];
    }
  }
}

/** How much memory a file needs shows when it is read. */
export function fileAt(path: string, maySkip: boolean): Found {
  return { name: path, source: { kind: "file", path, maySkip }, bytes: 0 };
}

export function inMemory(instance: Instance): Found {
  checkIsInstance(instance);
  return {
    name: instance.name,
    source: { kind: "instance", instance: dataOf(instance) },
    bytes: BYTES_PER_CELL * instance.store.size,
  };
}
