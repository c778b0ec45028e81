import { countBegun } from "../../model/result-columns.js";
import type { Item, Settled } from "./item.js";

/** Finished results wait for an earlier one, or for their reader, up to this many; long ones count for more. */
const WINDOW = 20_000;
const NUMBERS_PER_RESULT = 100;

export type Finished = (Settled | { kind: "dropped" }) & Pick<Item, "index" | "name" | "position">;

function weightOf(finished: Finished): number {
  if (finished.kind !== "done") return 1;
  const { result, details } = finished;
  return (
    1 + Math.floor(((result.z ?? result.assignment ?? details?.served?.assignment)?.length ?? 0) / NUMBERS_PER_RESULT)
  );
}

/**
 * Results between the threads and their reader. It is a list, because a Map that keeps filling and emptying holds
 * on to its old entries until a full garbage collection.
 */
export class Outbox {
  /** Results put in so far. */
  count = 0;
  /** The instances that those stand for. */
  instances = 0;
  /** When ordered, position 0 is for the input `next`, and those not yet finished are holes. */
  private waiting: (Finished | undefined)[] = [];
  private next = 0;
  private weight = 0;

  constructor(private readonly ordered: boolean) {}

  get isFull(): boolean {
    return this.weight > WINDOW;
  }

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  put(finished: Finished): void {
    this.count++;
    this.instances += finished.kind === "range" ? countBegun(finished.columns) : 1;
    this.weight += weightOf(finished);
    const place = this.ordered ? finished.index - this.next : this.waiting.length;
    while (this.waiting.length < place) this.waiting.push(undefined);
    this.waiting[place] = finished;
  }

  /** What can be handed out now. At the end that is everything, whatever gaps an interrupt has left. */
  take(isEnd: boolean): Finished[] {
    const gap = isEnd ? -1 : this.waiting.indexOf(undefined);
    const ready = this.waiting.splice(0, gap < 0 ? this.waiting.length : gap).filter((one) => one !== undefined);
    this.next += ready.length;
    for (const finished of ready) this.weight -= weightOf(finished);
    return ready;
  }
}
