// Many dualoc passes on one problem, in WebAssembly SIMD. They equal the passes in JavaScript to the last bit.

import type { Finder } from "../../../costs/finder.js";
import { finderOf } from "../../../costs/scope.js";
import { instantiate, PAGE_BYTES, withWebAssembly } from "../../../loops/instantiate.js";
import type { Rows } from "../../../loops/rows.js";
import binary from "../../../loops/simd-pass.as";
import { leaveSpare, type SpareKind, takeSpare } from "../../../runtime/workspace.js";
import type { Problem } from "../../problem.js";
import { type Passes, raiseSorted } from "./dualoc.js";
import { SAMPLED_PASSES, Screen, type ScreenLoops, screenBytes, worthScreening } from "./screen.js";

/** 16 MiB. */
const PAGES = 256;
const RECORD_BYTES = 24;
const BLOCK_ENTRIES = 4;
const BLOCK_BYTES = 48;
const END_MARK_BYTES = 16;
/** How far the pass reads ahead from the start of a head, which the last one may not fill. */
const READ_AHEAD_BYTES = 256;
/** With shorter heads, too many clients would have to be raised again in JavaScript. */
const LEAST_HEAD = 8;
/** A screen must repay its making, and leave most of the memory to the heads. */
const LEAST_SCREENED_PASSES = 200;
const MOST_SCREEN_BYTES = 2 ** 22;

/** Byte addresses. The slacks stand at 0, followed by one that takes the charges of the padding. */
interface MemoryLayout {
  z: number;
  records: number;
  order: number;
  screen: number;
  heads: number;
  headLength: number;
}

function layoutFor(instance: Problem["instance"], passes: number): MemoryLayout {
  const { facilities, clients } = instance;
  const aligned = (address: number): number => 64 * Math.ceil(address / 64);
  const z = 8 * (facilities + 1);
  const records = z + 8 * clients;
  const order = records + RECORD_BYTES * clients;
  const screen = aligned(order + 4 * (clients + 1));
  const mayScreen = passes >= LEAST_SCREENED_PASSES && screenBytes(instance) <= MOST_SCREEN_BYTES;
  const heads = aligned(screen + (mayScreen ? screenBytes(instance) : 0));
  const blocks = Math.floor(((PAGES * PAGE_BYTES - READ_AHEAD_BYTES - heads) / clients - END_MARK_BYTES) / BLOCK_BYTES);
  // Few passes would not repay copying long heads.
  return { z, records, order, screen, heads, headLength: Math.min(BLOCK_ENTRIES * blocks, passes) };
}

/** Kept for the next chain, since making a memory and filling it take longer than a short chain does. */
const SPARE_PASSES: SpareKind<SimdPasses> = "passes";

interface PassInput {
  problem: Problem;
  rows: Rows;
  finder: Finder;
  /** Infinity for the facilities that the screen hides. */
  opening: Float64Array;
  screen?: Screen;
  /** The z of the first passes, until it is settled whether to screen. */
  samples: Float64Array[] | undefined;
}

class SimdPasses implements Passes {
  z!: Float64Array;
  private slack!: Float64Array;
  private layout!: MemoryLayout;
  private source: PassInput | undefined;
  private readonly doubles: Float64Array;
  private readonly words: Int32Array;
  private readonly loops: ScreenLoops & { pass(order: number, clients: number, records: number, z: number): number };

  constructor() {
    const raiseBeyondHead = (v: number): number => {
      const { problem, rows, finder } = this.source as PassInput;
      return raiseSorted(problem, rows, finder, v, this.slack);
    };
    const { exports, buffer } = instantiate(binary, PAGES, { host: { raiseBeyondHead } });
    this.loops = exports as unknown as SimdPasses["loops"];
    this.doubles = new Float64Array(buffer);
    this.words = new Int32Array(buffer);
  }

  load(problem: Problem, rows: Rows, layout: MemoryLayout): this {
    const { facilities, clients } = problem.instance;
    const { opening } = problem;
    if (this.source?.rows === rows && this.source.problem === problem) return this;
    this.source = {
      problem,
      rows,
      finder: finderOf(problem.instance),
      opening,
      samples: layout.heads > layout.screen ? [] : undefined,
    };
    this.layout = layout;
    this.slack = this.doubles.subarray(0, facilities);
    this.z = this.doubles.subarray(layout.z / 8, layout.z / 8 + clients);
    this.doubles[facilities] = 0;
    this.words[layout.order / 4 + clients] = 0;
    this.copyHeads();
    return this;
  }

  run(order: Int32Array): number {
    const { layout } = this;
    const source = this.source as PassInput;
    this.words.set(order, layout.order / 4);
    for (; ; this.copyHeads()) {
      this.slack.set(source.opening);
      const sum = this.loops.pass(layout.order, order.length, layout.records, layout.z);
      if (source.samples) this.considerScreen(source, source.samples);
      else if (source.screen?.confirms(this.z) === false) continue;
      return sum;
    }
  }

  release(): void {
    leaveSpare(SPARE_PASSES, this);
  }

  private considerScreen(source: PassInput, samples: Float64Array[]): void {
    if (samples.push(this.z.slice()) < SAMPLED_PASSES) return;
    const { problem, rows } = source;
    const far = worthScreening(problem, rows, this.z, this.slack);
    source.samples = undefined;
    if (far === undefined) return;
    source.screen = new Screen(
      problem,
      rows,
      far,
      samples,
      new Uint8Array(this.doubles.buffer, this.layout.screen),
      this.loops,
    );
    this.copyHeads();
  }

  private copyHeads(): void {
    const { doubles, words, layout } = this;
    const source = this.source as PassInput;
    const { problem, rows } = source;
    const hidden = source.screen?.hidden ?? new Uint8Array(problem.opening.length);
    source.opening = problem.opening.map((cost, u) => (hidden[u] ? Infinity : cost));
    for (let v = 0, head = layout.heads; v < this.z.length; v++) {
      const record = layout.records + RECORD_BYTES * v;
      const end = Math.min(rows.end[v], rows.first[v] + layout.headLength);
      doubles[record / 8] = problem.ceiling[v];
      doubles[record / 8 + 1] = Math.min(rows.limit[v], rows.cost[end]);
      words[record / 4 + 4] = head;
      head = this.copyHead(rows, hidden, rows.first[v], end, head);
    }
  }

  /** Writes the entries from `first` to `end` as blocks at `address`, at least one, and returns the address after. */
  private copyHead({ cost, facility }: Rows, hidden: Uint8Array, first: number, end: number, address: number): number {
    const { doubles, words } = this;
    const padding = this.slack.length;
    let block = address;
    let k = first;
    do {
      for (let i = 0; i < BLOCK_ENTRIES; i++, k++) {
        while (k < end && hidden[facility[k]]) k++;
        doubles[(block >> 3) + i] = k < end ? cost[k] : Infinity;
        words[(block >> 2) + 2 * BLOCK_ENTRIES + i] = 8 * (k < end ? facility[k] : padding);
      }
      block += BLOCK_BYTES;
    } while (k < end);
    doubles[block >> 3] = Infinity;
    return block + END_MARK_BYTES;
  }
}

/** Undefined where the passes are too few or the problem too large to gain, or where WebAssembly cannot be had. */
export function simdPasses(problem: Problem, rows: Rows, passes: number): Passes | undefined {
  const layout = layoutFor(problem.instance, passes);
  if (layout.headLength < LEAST_HEAD) return undefined;
  return withWebAssembly(() => takeSpare(SPARE_PASSES) ?? new SimdPasses())?.load(problem, rows, layout);
}
