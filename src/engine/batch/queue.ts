import { totalmem } from "node:os";
import type { Condition } from "../../runtime/condition.js";
import type { FoundStream, Item } from "./item.js";

/** Finding runs this far ahead of the work, in items and in bytes that they hold. More items only swell the heap. */
const LOOKAHEAD = 256;
const LOOKAHEAD_BYTES = 64 * 2 ** 20;
/** Items share a task only up to this much memory in all. */
const GROUP_BYTES = 16 * 2 ** 20;

export function defaultMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory?.() || Infinity) / 2;
}

/** The items that wait for a thread: a bounded stretch of the input, admitted in order and by memory. */
export class ItemQueue {
  /** Items found so far. */
  found = 0;
  /** The instances that those stand for. */
  announced = 0;
  /** Whether the input has ended. */
  ended = false;
  running = 0;
  /** While set, only items that were handed back are given out. */
  paused = false;
  /** The memory that each task may use without having claimed it. */
  freeBytes = 0;
  private readonly fresh: Item[] = [];
  private readonly returned: Item[] = [];
  private held = 0;
  private runningBytes = 0;

  constructor(
    private readonly memory: number,
    private readonly changed: Condition,
  ) {}

  get waiting(): number {
    return this.fresh.length + this.returned.length;
  }

  get isFinished(): boolean {
    return this.ended && this.waiting + this.running === 0;
  }

  /** Pulls from the input whenever there is room, until it ends or `signal` is aborted. */
  async fill(input: FoundStream, signal: AbortSignal): Promise<void> {
    try {
      for await (const bundle of input) {
        const wasEmpty = this.fresh.length === 0;
        for (const found of bundle) {
          this.fresh.push(Object.assign(found, { index: this.found++ }));
          this.held += found.bytes;
          this.announced += found.announces ?? 1;
        }
        if (wasEmpty) this.changed.notify();
        while ((this.fresh.length >= LOOKAHEAD || this.held > LOOKAHEAD_BYTES) && !signal.aborted)
          await this.changed.wait();
        if (signal.aborted) break;
      }
    } finally {
      this.ended = true;
      this.changed.notify();
    }
  }

  /** An instance that is larger than all the memory still runs, but alone. */
  canTake(): boolean {
    const next = this.returned[0] ?? (this.paused ? undefined : this.fresh[0]);
    return next !== undefined && (this.running === 0 || this.runningBytes + this.claimOf([next]) <= this.memory);
  }

  /** Up to `count` items for one task; none if none can be admitted now. */
  take(count: number): Item[] {
    if (!this.canTake()) return [];
    const from = this.returned.length > 0 ? this.returned : this.fresh;
    const isSolitary = ({ alone, source }: Item): boolean => alone === true || source.kind === "stream";
    let length = 1;
    for (let bytes = from[0].bytes; length < count && length < from.length && !isSolitary(from[0]); length++) {
      bytes += from[length].bytes;
      if (bytes > Math.min(GROUP_BYTES, this.freeBytes) || isSolitary(from[length])) break;
    }
    const items = from.splice(0, length);
    this.runningBytes += this.claimOf(items);
    if (from === this.fresh) for (const item of items) this.held -= item.bytes;
    this.running += length;
    this.changed.notify();
    return items;
  }

  /** Ends a task; `again` are those of its items that go back to the front. */
  release(items: readonly Item[], again: readonly Item[]): void {
    this.runningBytes -= this.claimOf(items);
    this.running -= items.length;
    this.returned.unshift(...again);
    this.changed.notify();
  }

  /** Items share a task only within the free bytes, so the first stands for all. */
  private claimOf([first]: readonly Item[]): number {
    return Math.max(this.freeBytes, first.bytes);
  }
}
