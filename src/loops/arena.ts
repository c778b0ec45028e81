// Memory in which the loops can run as WebAssembly. It changes times, never results.

import { type ArrayKind, type Place, scratch } from "../model/memory.js";
import * as scripted from "./all.js";
import { instantiate, PAGE_BYTES, withWebAssembly } from "./instantiate.js";
import binary from "./portable.as";

/** 32 MiB. */
const PAGES = 512;
/** Rows that begin their buffer are taken to own it. */
const FIRST_ADDRESS = 1024;
const MOST_CELLS = 1_100_000;
const MOST_FACILITIES = 2 ** 16;
/** An instance needs room for its working arrays, and some to spare. */
const BYTES_PER_ITEM = 400;

type Values = Float64Array | Int32Array | Uint16Array | Uint8Array;

/** One build of the loops. Each array that they are given must go through `at`. */
export interface Loops {
  run: typeof scripted;
  at<Kind extends Values>(values: Kind): Kind;
}

export const SCRIPTED: Loops = { run: { ...scripted }, at: (values) => values };

/** Hands out arrays one after another. What does not fit comes from ordinary memory, and is worked on in JavaScript. */
export class Arena {
  /** A copy of the matrix in hand. */
  matrix: Float64Array | undefined;
  private readonly buffer: ArrayBuffer;
  private readonly loops: Loops;
  private used = FIRST_ADDRESS;
  private holdsAllTaken = true;
  private lastHeld: Values | undefined;

  private constructor() {
    const { exports, buffer } = instantiate(binary, PAGES, (memory) => ({ env: { memory } }));
    this.buffer = buffer;
    this.loops = { run: { ...exports }, at: (values: Values) => values.byteOffset } as unknown as Loops;
  }

  /** The spare one or a new one; or none, if the instance is too large or WebAssembly cannot be had. */
  static for({ facilities, clients }: { facilities: number; clients: number }, spare?: Arena): Arena | undefined {
    if (facilities > MOST_FACILITIES || BYTES_PER_ITEM * (facilities + clients) > PAGES * PAGE_BYTES) return undefined;
    return withWebAssembly(() => spare ?? new Arena());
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
    return this.holdsAllTaken ? this.loops : SCRIPTED;
  }

  /** Frees all, or all that came after this array. Nobody may use what is freed. */
  clear(last?: Values): void {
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

  private reserve(bytes: number): number | undefined {
    const address = this.used;
    if (address + bytes > this.buffer.byteLength) return undefined;
    this.used += 8 * Math.ceil(bytes / 8);
    return address;
  }
}

/** The quickest build that can reach this array. */
export function loopsIn(arena: Arena | undefined, values: Values): Loops {
  return arena ? arena.loopsFor(values) : SCRIPTED;
}

/** These arrays as those loops take them, for a caller that is too hot to ask `at` each time. */
export function placed<Arrays extends Record<string, Values>>({ at }: Loops, arrays: Arrays): Arrays {
  const all: Record<string, Values> = arrays;
  for (const name in all) all[name] = at(all[name]);
  return arrays;
}

/** A zeroed working array, in the arena if there is one. */
export function arrayIn<Kind extends Values>(arena: Arena | undefined, kind: ArrayKind<Kind>, length: number): Kind {
  return arena ? arena.take(kind, length) : scratch(kind, length);
}

export function copyIn<Kind extends Values>(arena: Arena | undefined, values: Kind): Kind {
  const copy = arrayIn(arena, values.constructor as ArrayKind<Kind>, values.length);
  copy.set(values);
  return copy;
}
