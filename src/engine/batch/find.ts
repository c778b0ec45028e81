import { existsSync, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { readStart, STANDARD_INPUT } from "../../formats/bytes/byte-stream.js";
import { openInput } from "../../formats/detect.js";
import { jsonLines, nameOfLine } from "../../formats/read-instance.js";
import { Reading } from "../../formats/reading.js";
import { readFailure } from "../../formats/system-errors.js";
import { DualocError, errorInfo } from "../../model/errors.js";
import { checkIsInstance, dataOf, type Instance } from "../../model/instance.js";
import type { ReadOptions } from "../../model/options.js";
import { breathe } from "../clock.js";
import { BYTES_PER_CELL, type Found } from "./item.js";
import { hasOtherName, isOwnOutput } from "./skip.js";

/** A file, a folder, a glob, `-` for standard input, or an instance in memory. */
export type Input = string | URL | Instance;
export type Inputs = Iterable<Input> | AsyncIterable<Input>;

const START_BYTES = 1024;
/** A first guess at the memory that reading a file takes. The matrix is admitted later, by its true size. */
const MEMORY_PER_FILE_BYTE = 8;
/** JSON, or what may be once it is unpacked or decoded. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the magic bytes of gzip and UTF-16
const MAY_BE_JSON = /^(\xef\xbb\xbf)?\s*\{|^\x1f\x8b|^\xff\xfe|^\xfe\xff|^.?\x00/s;

function failed(name: string | undefined, error: unknown): Found {
  return { name, source: { kind: "failure", error: errorInfo(error) }, bytes: 0 };
}

/** Turns what the user named into instances to read, lazily and in a fixed order. */
export class Finder {
  /** Files in folders and globs that are no instances. */
  skipped = 0;
  /** Whether any input stood for more than itself. */
  expanded = false;
  private readonly options: ReadOptions;
  private readonly signal: AbortSignal | undefined;
  private readonly excluded: Set<string>;

  /** `excluded` are files of this very run, such as its output. */
  constructor(options: ReadOptions, signal?: AbortSignal, excluded: readonly (string | undefined)[] = []) {
    this.options = options;
    this.signal = signal;
    const paths = [...excluded, options.openingCosts].filter((path) => typeof path === "string");
    this.excluded = new Set(paths.map((path) => resolve(path)));
  }

  async *find(inputs: Inputs): AsyncGenerator<Found> {
    for await (const input of inputs) {
      if (typeof input === "string" || input instanceof URL)
        yield* this.findNamed(input instanceof URL ? fileURLToPath(input) : input);
      else yield inMemory(input);
    }
  }

  private async *findNamed(path: string): AsyncGenerator<Found> {
    const isGlob = /[*?[{]/.test(path) && !existsSync(path);
    let count = 0;
    for await (const found of isGlob ? this.findMatches(path) : this.findAt(path, [])) {
      count++;
      yield found;
    }
    if (count > 0 || this.signal?.aborted) return;
    yield failed(
      path,
      new DualocError(
        "READ_FAILED",
        `${path}: ${isGlob ? "no instance matches the pattern" : "the folder holds no instance"}`,
      ),
    );
  }

  private async *findMatches(pattern: string): AsyncGenerator<Found> {
    const { glob } = await import("tinyglobby");
    const portable = sep === "\\" ? pattern.replaceAll("\\", "/") : pattern;
    const paths = await glob(portable, {
      onlyFiles: false,
      expandDirectories: false,
      absolute: resolve(pattern) === pattern,
    });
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
  private async *findAt(path: string, above: readonly string[]): AsyncGenerator<Found> {
    try {
      const looked = this.look(path, above.length > 0);
      if (looked === "folder") yield* this.findInFolder(path, above);
      else if (looked === "open") yield* this.findInside(path);
      else if (looked !== "skip") yield looked;
    } catch (error) {
      if (!this.signal?.aborted) yield failed(path, readFailure(path, error));
    }
  }

  private async *findInFolder(folder: string, above: readonly string[]): AsyncGenerator<Found> {
    const real = realpathSync(folder);
    if (above.includes(real)) return;
    this.expanded = true;
    const prefix = folder.endsWith(sep) || folder.endsWith("/") ? folder : folder + sep;
    const chain = [...above, real];
    for (const name of readdirSync(folder).sort()) {
      if (this.signal?.aborted) return;
      await breathe();
      yield* this.findAt(prefix + name, chain);
    }
  }

  /** Decides what a path is from its name, its kind and its first bytes. */
  private look(path: string, maySkip: boolean): Found | "skip" | "folder" | "open" {
    if (path === STANDARD_INPUT) return "open";
    const hidden = maySkip && hasOtherName(path);
    const stats = statSync(path, { throwIfNoEntry: !hidden }) as Stats | undefined;
    if (stats?.isDirectory() && !(hidden && /(^|[/\\])\.[^/\\]*$/.test(path))) return "folder";
    if (!maySkip && !stats?.isFile()) return "open";
    const isOther =
      hidden || !stats?.isFile() || (maySkip && this.excluded.size > 0 && this.excluded.has(resolve(path)));
    const start = isOther ? "" : readStart(path, START_BYTES).toString("latin1");
    if (isOther || (maySkip && isOwnOutput(start))) {
      this.skipped++;
      return "skip";
    }
    const mayBeLines =
      MAY_BE_JSON.test(start) || this.options.inputFormat === "jsonl" || /\.(jsonl|ndjson)$/i.test(path);
    return mayBeLines ? "open" : fileAt(path, stats as Stats);
  }

  /** JSON Lines is split here, so that its instances spread over the threads. */
  private async *findInside(path: string): AsyncGenerator<Found> {
    const reading = new Reading(path, this.options, { signal: this.signal });
    const opened = await openInput(reading);
    if (opened.format !== "jsonl") {
      const stats = path === STANDARD_INPUT ? undefined : statSync(path);
      if (stats?.isFile()) await opened.stream.close();
      yield stats?.isFile() ? fileAt(path, stats) : { name: path, source: { kind: "stream", path, opened }, bytes: 0 };
      return;
    }
    this.expanded ||= path !== STANDARD_INPUT;
    let count = 0;
    for await (const { number, bytes } of jsonLines(opened, reading)) {
      this.expanded ||= ++count > 1;
      // A copy, since a view would drag its whole chunk to another thread.
      const line = { number, bytes: Buffer.from(new Uint8Array(bytes).buffer) };
      yield {
        name: nameOfLine(line, path),
        source: { kind: "line", path, line },
        bytes: MEMORY_PER_FILE_BYTE * bytes.length,
      };
    }
  }
}

function fileAt(path: string, { size }: Stats): Found {
  return { name: path, source: { kind: "file", path }, bytes: MEMORY_PER_FILE_BYTE * size };
}

export function inMemory(instance: Instance): Found {
  checkIsInstance(instance);
  return {
    name: instance.name,
    source: { kind: "instance", instance: dataOf(instance) },
    bytes: BYTES_PER_CELL * instance.costs.length,
  };
}
