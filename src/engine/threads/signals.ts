import type { SharedCost, StopReason } from "../../runtime/control.js";

const STOPS: readonly (StopReason | undefined)[] = [undefined, "time", "interrupt", "memory"];
const STOP = 0;
const IDLE = 1;
const ORDERINGS = 1;
const COST = 2;

const scratch = new Float64Array(1);
const scratchBits = new BigInt64Array(scratch.buffer);

function toBits(value: number): bigint {
  scratch[0] = value;
  return scratchBits[0];
}

function fromBits(bits: bigint): number {
  scratchBits[0] = bits;
  return scratch[0];
}

/** What busy threads tell each other through shared memory. Piscina's own abort would kill a thread and its result. */
export class Signals implements SharedCost {
  readonly buffer: SharedArrayBuffer;
  private readonly flags: Int32Array;
  private readonly words: BigInt64Array;

  constructor(buffer?: SharedArrayBuffer) {
    this.buffer = buffer ?? new SharedArrayBuffer(24);
    this.flags = new Int32Array(this.buffer, 0, 2);
    this.words = new BigInt64Array(this.buffer);
    if (buffer === undefined) this.words[COST] = toBits(Infinity);
  }

  get stop(): StopReason | undefined {
    return STOPS[Atomics.load(this.flags, STOP)];
  }

  set stop(reason: StopReason | undefined) {
    Atomics.store(this.flags, STOP, STOPS.indexOf(reason));
  }

  /** Whether some thread has nothing to do, and could help with a long instance. */
  get idle(): boolean {
    return Atomics.load(this.flags, IDLE) === 1;
  }

  set idle(idle: boolean) {
    Atomics.store(this.flags, IDLE, +idle);
  }

  get orderings(): number {
    return Number(Atomics.load(this.words, ORDERINGS));
  }

  addOrderings(count: number): void {
    Atomics.add(this.words, ORDERINGS, BigInt(count));
  }

  read(): number {
    return fromBits(Atomics.load(this.words, COST));
  }

  lowerTo(cost: number): void {
    for (let seen = Atomics.load(this.words, COST); cost < fromBits(seen); ) {
      const found = Atomics.compareExchange(this.words, COST, seen, toBits(cost));
      if (found === seen) return;
      seen = found;
    }
  }
}
