// What every reader is given, and what it gives back.

import { sparseExcess, sparseSize } from "../costs/create-store.js";
import type { Distances } from "../costs/distances.js";
import { badInput, counted, DualocError, interruption, limitExceeded, messageOf } from "../model/errors.js";
import type { Attributes, Labels } from "../model/instance.js";
import { canonical } from "../model/names.js";
import type { InputFormat, Rounding } from "../model/option-types.js";
import {
  type AnyOptions,
  DEFAULT_MAX_CELLS,
  type OptionKey,
  type Question,
  type ReadOptions,
  type Settings,
} from "../model/options.js";
import { meaningOf } from "../model/questions.js";
import { flag, readOptionsOf, wantsCapacities } from "../model/settings.js";
import { type Allocate, allocateDoubles } from "../runtime/memory.js";
import { type ByteHints, ByteStream } from "./bytes/byte-stream.js";
import type { Line } from "./bytes/bytes.js";
import type { PlaceList } from "./gis/system.js";
import { FREE_UNPACKED, MAX_PACKING_RATIO, MAX_WHOLE_FILE, megabytes } from "./limits.js";
import type { RowBatches } from "./table/cells.js";

export interface ReadHooks extends ByteHints {
  /** For the matrix. */
  allocate?: Allocate;
  /** Told the number of cells as soon as it is known, and again as it grows. It may throw to refuse them. */
  admit?: (cells: number) => void;
  /** Whether a stacked array is to be read as a blank, and not refused. */
  takesStack?: boolean;
}

/** A value for each facility. */
export const SITE_LISTS = ["capacities", "handlingCosts", "statuses", "foundStatuses"] as const;
export interface SiteLists extends Partial<Record<(typeof SITE_LISTS)[number], Float64Array>> {
  /** The columns that limits name, and the labels of all in the table. */
  limitColumns?: { found: LimitColumn[]; source: string; labels: string[] };
}

/** For each site a weight, or the position of its value in `names`. An empty cell is NaN. */
export interface LimitColumn {
  label: string;
  source: string;
  values: Float64Array;
  names?: string[];
}

export interface NpyHeader {
  shape: number[];
  byColumns: boolean;
  /** Such as `f8`, or `U12` for text of up to 12 characters. */
  type: string;
  little: boolean;
  /** In bytes. */
  length: number;
}

/** One of NumPy's arrays in a file, which has not been read beyond its header. */
export interface NpyArray extends NpyHeader {
  /** Its name in an archive, or else that of its file. */
  name: string;
  /** The file's own, or one whose messages name the array too. */
  reading: Reading;
  /** Its own file, if it is not in an archive. */
  file?: string;
  /** From its first byte. */
  open(): Promise<ByteStream>;
}

/** Such an array with its meaning. One that is a single number, or text, has no `axes` to check. */
export interface KeyedArray extends NpyArray {
  key: string;
  axes?: readonly string[];
  /** Whether each item has a row for each site, and must be turned. */
  isTurned?: boolean;
}

/** Sites, opening costs, capacities or demands from outside the instance's file. */
export interface SideList extends SiteLists {
  source: string;
  count: number;
  /** The opening costs or the demands, if it has them. */
  values?: ArrayLike<number>;
  /** If it has no values: the option that would take a column of numbers for them. */
  hint?: string;
  /** Each column that could name its rows, the likeliest first. Only a list of demands may repeat a name. */
  names: (readonly string[])[];
  /** In place of `names`, for a join: those columns and any that number the rows, the likeliest first. */
  keys?: (readonly string[])[];
  /** The labels of the columns that were not read. */
  unread?: string[];
  places?: PlaceList;
  /** Each row's columns, if they are to be kept. */
  attributes?: Attributes[];
}

/** A list of demands, whose row i has its samples from `samples[i × length]` on. */
export interface SampleList extends SideList {
  samples: Float64Array;
  length: number;
}

/** What a file held, before the options are applied and the instance is checked. */
export interface Draft extends Omit<Labels, "name" | "warnings" | "readAs">, SiteLists {
  /** Of a table or the like: "a matrix", "places" and so on. */
  shape?: string;
  facilities: number;
  /** Before demand and rate. A bare array is a matrix. */
  costs: Float64Array | Distances;
  demands?: Float64Array;
  /** Demands that the costs already include. */
  includedDemands?: Float64Array;
  /** What the file says: whether its costs include `demands`. */
  costsIncludeDemand?: boolean;
  /** Whether the file says that its capacities are to be respected. */
  isCapacitated?: boolean;
  /** A rate and a rounding that the file itself states. */
  rate?: number;
  round?: Rounding;
  openingCosts?: Float64Array;
  /** Whether its facilities already stand where the list of sites has them. */
  sitesArePlaced?: boolean;
}

/** The start of a text, as one character for each byte and without its leading blanks. */
export interface Sample {
  text: string;
  /** Whether that is all of it. */
  isWhole: boolean;
}

/** One input format. A table has `rows`, and then serves as a side file too. Any other has `read`, and perhaps `list`. */
export interface Reader {
  /** The values of the option `inputFormat` that choose it. */
  names: readonly InputFormat[];
  /** How a binary format begins. */
  magic?: RegExp;
  /** Whether a text is of this format, given that it is of none that comes earlier in the list. */
  recognises?(sample: Sample, reading: Reading): boolean;
  /** Of a format that holds many instances: the text of each. */
  split?(stream: ByteStream, reading: Reading): AsyncIterable<Line>;
  /** Of NumPy's formats, in place of `read`: the arrays, by their headers. It leaves the stream where it is. */
  arrays?(stream: ByteStream, reading: Reading): Promise<KeyedArray[]>;
  rows?(stream: ByteStream, reading: Reading): Promise<RowBatches>;
  read?(stream: ByteStream, reading: Reading): Promise<Draft>;
  list?(stream: ByteStream, reading: Reading, kind: SideKind): Promise<SideList>;
}

export interface Decoder {
  write(bytes: Uint8Array): string;
  end(): string | undefined;
}

/** What reading needs from where it runs. */
export interface Platform {
  /** Those that only this platform has. */
  readers: readonly Reader[];
  open(name: string, hints: ByteHints): ByteStream;
  exists(name: string): boolean;
  /** Whether what is read from it is gone. */
  isReadOnce(name: string): boolean;
  gunzip(packed: ByteStream, reading: Reading): AsyncIterable<Uint8Array>;
  /** Undefined if the encoding is unknown. */
  decoder(encoding: string): Promise<Decoder | undefined>;
  /** Lets an interrupt through. */
  pause(): Promise<void> | undefined;
}

export interface ReadInput extends ReadOptions {
  /** The bytes of side files that are in memory, by the names that the options give them. */
  files?: Record<string, Uint8Array>;
  /** @internal Whether a table of places keeps all its columns, to be written back. */
  keepsAttributes?: boolean;
  /** @internal What will be asked of the instance, which tells what it must have. */
  method?: string;
  /** @internal */
  by?: string;
  /** @internal */
  open?: unknown;
}

export type SideKind = "opening" | "sites" | "demand" | "capacity";

/** What a list of each kind has a number of. */
export const SIDE_VALUES = { opening: "opening cost", sites: "opening cost", demand: "demand", capacity: "capacity" };

/** One file being read: its options, its warnings, and errors that name it. */
export class Reading {
  readonly maxCells: number;
  readonly warnings: string[] = [];
  /** For the line that says what was read: which column played which role, and what was guessed. */
  readonly notes: string[] = [];
  /** Of the options that only some files have a use for, those that this one took. */
  readonly obeyed = new Set<OptionKey>();
  /** The option that would take a column of numbers for the opening costs, if one is left over. */
  openingHint: string | undefined;
  /** Whether it was gzipped so tightly that it can hardly be real data. */
  isSuspect = false;
  given: number | SideList | undefined;
  sites: SideList | undefined;
  demands: SideList | undefined;
  capacities: SideList | undefined;
  /** Gives the samples of the demand, once the instance's clients are known. */
  samplesFor: ((clients: number, names: readonly string[] | undefined) => SampleList) | undefined;
  /** NumPy's arrays that it took, from its side files too. */
  arrays: KeyedArray[] = [];
  wantsCapacities: boolean;
  /** The options that say which column is which in this file, and which sheet or layer it is. */
  columnsOption: OptionKey | undefined = "columns";
  sheetOption: OptionKey = "sheet";
  layerOption: OptionKey | undefined = "layer";
  /** Of a table whose labels are known beforehand. They show what separates its cells. */
  isLabel: ((cell: string) => boolean) | undefined;
  /** What places are counted in: "line", or "row" in a workbook. */
  unit = "line";

  constructor(
    readonly name: string,
    readonly options: ReadInput,
    readonly platform: Platform,
    readonly hooks: ReadHooks = {},
  ) {
    this.maxCells = options.maxCells ?? DEFAULT_MAX_CELLS;
    this.wantsCapacities = wantsCapacities(options);
  }

  open(name = this.name): ByteStream {
    const { files = {} } = this.options;
    return Object.hasOwn(files, name) ? new ByteStream([files[name]]) : this.platform.open(name, this.hooks);
  }

  /** The first of these files that exists. */
  openCompanion(names: readonly string[]): ByteStream | undefined {
    const found = names.find((name) => Object.hasOwn(this.options.files ?? {}, name) || this.platform.exists(name));
    return found === undefined ? undefined : this.open(found);
  }

  /** For a format that cannot be streamed. `what` names it. */
  async whole(stream: ByteStream, what: string, limit = MAX_WHOLE_FILE): Promise<Uint8Array> {
    const bytes = await stream.readAll(limit);
    await stream.close();
    if (bytes !== undefined) return bytes;
    throw this.overLimit(undefined, `it is larger than the limit of ${megabytes(limit)} for a ${what}`);
  }

  /** Whatever a library throws while it parses means that the file is damaged. */
  async unlessDamaged<Value>(what: string, parse: () => Value | Promise<Value>): Promise<Value> {
    try {
      return await parse();
    } catch (error) {
      throw error instanceof DualocError ? error : this.fileFault(`the ${what} is damaged: ${messageOf(error)}`);
    }
  }

  /** Runs a check that knows of no file, and adds the place to its error. */
  placing<Value>(line: number | undefined, check: () => Value): Value {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof DualocError) || error.message.startsWith(`${this.place(line)}: `)) throw error;
      throw error.code === "LIMIT_EXCEEDED" ? this.overLimit(line, error.message) : this.fault(line, error.message);
    }
  }

  checkPacking(unpacked: number, packed: number): void {
    if (unpacked > FREE_UNPACKED && unpacked > MAX_PACKING_RATIO * packed)
      throw this.overLimit(undefined, `it unpacks to over the limit of ${MAX_PACKING_RATIO} times its packed size`);
  }

  place(line?: number): string {
    return line === undefined ? this.name : `${this.name}, ${this.unit} ${line}`;
  }

  fault(line: number | undefined, cause: string): DualocError {
    return badInput(`${this.place(line)}: ${cause}`);
  }

  /** These two are of no one line. */
  fileFault(cause: string): DualocError {
    return this.fault(undefined, cause);
  }

  warnOfFile(text: string): void {
    this.warn(undefined, text);
  }

  overLimit(line: number | undefined, cause: string): DualocError {
    return limitExceeded(`${this.place(line)}: ${cause}`);
  }

  warn(line: number | undefined, text: string): void {
    this.warnings.push(`${this.place(line)}: ${text}`);
  }

  /** An option that had no use here would leave the user believing that it had been obeyed. */
  warnOfUnused(keys: readonly (keyof ReadOptions)[]): void {
    const names = { sheet: this.sheetOption, layer: this.layerOption, columns: this.columnsOption };
    for (const key of keys) {
      if (this.options[key] === undefined || this.obeyed.has(key)) continue;
      this.warnOfFile(`${flag(names[key as keyof typeof names] ?? key)} has no effect on this file`);
    }
  }

  /** Names that other files give to facilities, or to clients. They can show which side of a table is which. */
  namesOf(side: "facilities" | "clients", spelling = canonical): Set<string> {
    const lists = side === "clients" ? [this.demands] : [this.sites, this.given];
    const names = lists.flatMap((list) => (typeof list === "object" ? list.names.flat() : []));
    return new Set(names.map(spelling));
  }

  /** Readers leave NaN where a cost is missing. That forbids the pair, but may be an oversight. */
  forbidMissing(costs: Float64Array, firstLine?: number, hasDashes = false): void {
    let count = 0;
    for (let cell = 0; cell < costs.length; cell++) {
      if (!Number.isNaN(costs[cell])) continue;
      costs[cell] = Infinity;
      count++;
    }
    if (count === 0) return;
    this.warn(
      firstLine,
      `${counted(count, "cost is", "costs are")} empty, NA or NaN${hasDashes ? ", or a dash" : ""}, which forbids the pair; write inf to say so`,
    );
  }

  checkInterrupt(): void {
    if (this.hooks.signal?.aborted) throw interruption(this.name);
  }

  checkSize(line: number | undefined, facilities: number, clients: number): void {
    if (facilities * clients > this.maxCells) {
      const cells = `${facilities} × ${clients} cells`;
      throw this.overLimit(line, `${cells} are over the limit of ${this.maxCells}; raise it with ${flag("maxCells")}`);
    }
    this.hooks.admit?.(facilities * clients);
  }

  /** Like `checkSize`, for places or a list of pairs. */
  checkSparseSize(line: number | undefined, facilities: number, clients: number, pairs = 0): void {
    const excess = sparseExcess(facilities, clients, pairs, this.maxCells);
    if (excess !== undefined) throw this.overLimit(line, excess);
    this.hooks.admit?.(sparseSize(facilities, clients, pairs));
  }

  /** Checks the size, and only then allocates. The reader must write every cell. */
  matrix(line: number | undefined, facilities: number, clients: number): Float64Array {
    this.checkSize(line, facilities, clients);
    try {
      return allocateDoubles(facilities * clients, this.hooks.allocate);
    } catch (error) {
      throw this.overLimit(line, `${facilities} × ${clients} cells are over the limit of memory: ${messageOf(error)}`);
    }
  }
}

/** Whether what will be asked can do without opening costs. */
export function needsNoOpeningCosts({ method, by }: ReadInput): boolean {
  return meaningOf(method)
    .idle({ by: by as Question["by"] })
    .includes("openingCosts");
}

/** The options for reading among these, with what else a reader goes by. */
export function readInputOf(options: AnyOptions | Settings, method: string | undefined): ReadInput {
  const { by, open } = options;
  return { ...readOptionsOf(options), ...(meaningOf(method) !== meaningOf(undefined) && { method, by, open }) };
}
