import type { Pruner } from "./pruning.js";
import type { Subtree } from "./root.js";

const FRONTIER_BYTES = 16_000_000;
const MOST_SUBTREES = 2000;

/**
 * The subtrees that wait for a thread. While they are few, the weakest bound goes first, which closes the gap
 * fastest. Beyond a fixed number the deepest goes first, which finishes subtrees, so memory stays bounded.
 */
export class Frontier {
  waiting: Subtree[] = [];
  private readonly capacity: number;
  private readonly bytesEach: number;

  constructor(facilities: number, clients: number) {
    this.bytesEach = 8 * clients + 9 * facilities;
    this.capacity = Math.min(MOST_SUBTREES, FRONTIER_BYTES / this.bytesEach);
  }

  get bytes(): number {
    return this.waiting.length * this.bytesEach;
  }

  add(subtrees: readonly Subtree[], pruner: Pruner): void {
    this.waiting = this.waiting.concat(subtrees).filter(({ bound }) => !pruner.drops(bound));
  }

  take(count: number): Subtree[] {
    const isFull = this.waiting.length > this.capacity;
    this.waiting.sort(isFull ? (a, b) => b.depth - a.depth : (a, b) => a.bound - b.bound);
    return this.waiting.splice(0, count);
  }
}

export function leastBound(subtrees: readonly Subtree[]): number {
  return subtrees.reduce((least, { bound }) => Math.min(least, bound), Infinity);
}
