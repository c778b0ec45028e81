// Memory in which the loops can run as WebAssembly. It changes times, never results.

import type { Place } from "../runtime/memory.js";
import {
  type ArrayKind,
  leaveSpare,
  type SpareKind,
  scratch,
  scratchCopy,
  takeSpare,
  workspace,
} from "../runtime/workspace.js";
import * as scripted from "./all.js";
import { instantiate, PAGE_BYTES, withWebAssembly } from "./instantiate.js";
import binary from "./portable.as";

/** 32 MiB. */
const PAGES = 512;
const SMALL_BYTES = 2 ** 22;
/** Memory begins with a table of the loops. Then come the structs, each in a slot, and then the arrays. */
const FIRST_STRUCT = 256;
const STRUCT_BYTES = 128;
const STRUCT_SLOTS = 32;
const FIRST_ADDRESS = FIRST_STRUCT + STRUCT_SLOTS * STRUCT_BYTES;
/** One call takes at most so many. */
const STRUCTS_PER_CALL = 4;
/** Less work in all is done before WebAssembly has repaid its setting up. */
const LEAST_CELLS = 4000;
/** Of a matrix that is copied. */
const MOST_CELLS = 1_100_000;
const MOST_FACILITIES = 2 ** 16;
/** An instance needs room for its working arrays, and some to spare. */
const BYTES_PER_ITEM = 400;

type Dimensions = { facilities: number; clients: number };
type Struct = Record<string, Values | number>;
type Values = Float64Array | Int32Array | Uint16Array | Uint8Array;

/** One build of the loops. Each array that they are given must go through `at`. */
export interface Loops {
  run: typeof scripted;
  at<Kind extends Values>(values: Kind): Kind;
  /** The same for an object that has exactly the fields of one of their interfaces, none of which may change. */
  struct<Struct extends object>(fields: Struct): Struct;
}

export const SCRIPTED: Loops = { run: { ...scripted }, at: (values) => values, struct: (fields) => fields };

const SPARE_ARENA: SpareKind<Arena> = "arena";

const LAYOUTS: { names: string[]; ranks: number[] }[] = [];

/** Where each name comes in their sorted order. Structs are of few kinds, and sorting would take longer than a call. */
function ranksOf(names: string[]): number[] {
  for (const known of LAYOUTS) {
    let same = 0;
    while (same < names.length && known.names[same] === names[same]) same++;
    if (same === names.length && same === known.names.length) return known.ranks;
  }
  const sorted = names.toSorted();
  const ranks = names.map((name) => sorted.indexOf(name));
  LAYOUTS.push({ names, ranks });
  return ranks;
}

/** Hands out arrays one after another. What does not fit comes from ordinary memory, and is worked on in JavaScript. */
export class Arena {
  /** A copy of the matrix in hand. */
  matrix: Float64Array | undefined;
  /** Whether it has always been used so little that it may be kept for good. */
  isSmall = true;
  private readonly buffer: ArrayBuffer;
  private readonly loops: Loops;
  private readonly words: Int32Array;
  /** Those that are laid out, by slot. */
  private structs: Struct[] = [];
  private used = FIRST_ADDRESS;
  private holdsAllTaken = true;
  private lastHeld: Values | undefined;

  private constructor() {
    const { exports, buffer } = instantiate(binary, PAGES);
    this.buffer = buffer;
    const at = (values: Values): number => values.byteOffset;
    const struct = (fields: Struct): number => this.addressOf(fields);
    this.loops = { run: { ...exports }, at, struct } as unknown as Loops;
    this.words = new Int32Array(buffer);
  }

  /** An empty one, which is `own` if that is given; or none, if there is too little to do, the instance is too large, or WebAssembly cannot be had. */
  static for(shape: Dimensions, own?: Arena): Arena | undefined {
    return Arena.fits(shape) ? Arena.forWork(shape.facilities * shape.clients, own) : undefined;
  }

  static fits({ facilities, clients }: Dimensions): boolean {
    return facilities <= MOST_FACILITIES && BYTES_PER_ITEM * (facilities + clients) <= PAGES * PAGE_BYTES;
  }

  /** The same for work on about so many cells, whose arrays need not all fit. */
  static forWork(cells: number, own?: Arena): Arena | undefined {
    workspace.cellsSeen += cells;
    if (workspace.cellsSeen < LEAST_CELLS) return undefined;
    const arena = withWebAssembly(() => own ?? takeSpare(SPARE_ARENA) ?? new Arena());
    arena?.clear();
    return arena;
  }

  /** Leaves it for a later call. Nobody may use its arrays any more. */
  release(): void {
    leaveSpare(SPARE_ARENA, this, this.isSmall);
  }

  /** For rows, which may or may not fit. */
  readonly place: Place = (bytes) => {
    const address = this.reserve(bytes);
    return address === undefined ? new ArrayBuffer(bytes) : new Uint8Array(this.buffer, address, bytes);
  };

  /** A zeroed array. */
  take<Kind extends Values>(kind: ArrayKind<Kind>, length: number): Kind {
    const address = this.reserve(length * kind.BYTES_PER_ELEMENT);
    this.holdsAllTaken &&= address !== undefined;
    return address === undefined ? new kind(length) : (new kind(this.buffer, address, length).fill(0) as Kind);
  }

  holds(values: Values): boolean {
    return values.buffer === this.buffer;
  }

  /** For a call on this array, or the rows that it is of, and on arrays from `take`. */
  loopsFor(values: Values): Loops {
    // Asking an array for its buffer is slow, and callers ask about the same rows over and over.
    if (values !== this.lastHeld && !this.holds(values)) return SCRIPTED;
    this.lastHeld = values;
    if (this.structs.length > STRUCT_SLOTS - STRUCTS_PER_CALL) this.structs = [];
    return this.holdsAllTaken ? this.loops : SCRIPTED;
  }

  /** Frees all, or all that came after this array. Nobody may use what is freed. */
  clear(last?: Values): void {
    this.structs = [];
    this.used = FIRST_ADDRESS;
    this.holdsAllTaken = true;
    if (last && this.holds(last)) this.reserve(last.byteOffset + last.byteLength - FIRST_ADDRESS);
    else this.matrix = undefined;
  }

  /** Takes a copy of the matrix, if that leaves ample room. It must come first. */
  adopt(cells: Float64Array): void {
    const address = cells.length <= MOST_CELLS ? this.reserve(cells.byteLength) : undefined;
    if (address === undefined) return;
    this.matrix = new Float64Array(this.buffer, address, cells.length);
    this.matrix.set(cells);
  }

  /** A struct has a word for each field, in the order of their names, as the build arranges them. */
  private addressOf(fields: Struct): number {
    const known = this.structs.indexOf(fields);
    const address = FIRST_STRUCT + STRUCT_BYTES * (known >= 0 ? known : this.structs.push(fields) - 1);
    if (known >= 0) return address;
    const values = Object.values(fields);
    const ranks = ranksOf(Object.keys(fields));
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      this.words[address / 4 + ranks[i]] = typeof value === "number" ? value : value.byteOffset;
    }
    return address;
  }

  private reserve(bytes: number): number | undefined {
    const address = this.used;
    if (address + bytes > this.buffer.byteLength) return undefined;
    this.used += 8 * Math.ceil(bytes / 8);
    if (this.used > SMALL_BYTES) this.isSmall = false;
    return address;
  }
}

/** The quickest build that can reach this array. */
export function loopsIn(arena: Arena | undefined, values: Values): Loops {
  return arena ? arena.loopsFor(values) : SCRIPTED;
}

/** A zeroed working array, in the arena if there is one. */
export function arrayIn<Kind extends Values>(arena: Arena | undefined, kind: ArrayKind<Kind>, length: number): Kind {
  return arena ? arena.take(kind, length) : scratch(kind, length);
}

/** For an array that nobody changes: the array itself if there is no arena or that holds it, and else a copy there. */
export function movedTo<Kind extends Values>(arena: Arena | undefined, values: Kind): Kind {
  return arena && !arena.holds(values) ? copyIn(arena, values) : values;
}

/** An array that was made by `arrayIn`, in memory that outlasts the arena's use. */
export function keptFrom<Kind extends Values>(arena: Arena | undefined, values: Kind): Kind {
  return arena ? scratchCopy(values) : values;
}

export function copyIn<Kind extends Values>(arena: Arena | undefined, values: Kind): Kind {
  if (arena === undefined) return scratchCopy(values);
  const copy = arena.take(values.constructor as ArrayKind<Kind>, values.length);
  copy.set(values);
  return copy;
}
