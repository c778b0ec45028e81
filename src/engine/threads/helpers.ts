// The pool, as the scheduler's helpers.

import type { Scope } from "../../costs/scope.js";
import type { Run } from "../../jobs/run.js";
import type { Helpers, PieceHelpers, Work } from "../../runtime/control.js";
import { relocate } from "../../runtime/memory.js";
import { runStepsInSlices } from "../slices.js";
import { NoThreads, type Pool } from "./pool.js";
import type { Signals } from "./signals.js";
import type { ThreadSlots } from "./slots.js";
import type { Loan } from "./store.js";

export interface LocalThreads {
  slots: ThreadSlots;
  pool: Pool;
  /** Whether parts stay off the calling thread even while the pool is cold. */
  alwaysPool: boolean;
}

/** Runs parts on every slot that is free; and on the caller's own slot, unless the caller works there itself. */
export function poolHelpers(
  { slots, pool }: LocalThreads,
  run: () => Run,
  signals: Signals,
  callerHelps: boolean,
): Helpers {
  let isOwnSlotFree = !callerHelps;
  let isOwnReserved = false;
  return {
    callerHelps,
    reserve(): boolean {
      isOwnReserved = isOwnSlotFree;
      isOwnSlotFree = false;
      return isOwnReserved || slots.tryAcquire();
    },
    async run<Input, Output>(work: Work<Input, Output>, input: Input): Promise<Output> {
      const [{ control }, isOwn] = [run(), isOwnReserved];
      const task = {
        work: work.name,
        input,
        deadline: control.deadline,
        memory: control.memory,
        signals: signals.buffer,
      };
      signals.stop = control.stop;
      try {
        // A thread's death may be no fault of the part, so the first is forgiven.
        return await pool.run<Output>(task).catch(() => pool.run<Output>(task));
      } catch (error) {
        if (!(error instanceof NoThreads)) throw error;
        return await runStepsInSlices(work.run(input, control), () => run().watchClock());
      } finally {
        if (isOwn) isOwnSlotFree = true;
        else slots.release();
      }
    },
  };
}

/** A store's arrays are copied to the `loan` once for the whole run, and all other input anew for each call. */
export function pieceHelpers(helpers: Helpers, pool: Pool, { allocate }: Loan): PieceHelpers {
  const stores = new Map<unknown, unknown>();
  const lend = <Input>(given: Input): { input: Input; end(): void } => {
    const { store = (given as { scope?: Scope }).scope?.store } = given as Partial<Scope>;
    if (store && !stores.has(store)) stores.set(store, relocate(store, allocate, stores));
    const loan = pool.store.lend();
    return { input: relocate(given, loan.allocate, new Map(stores)), end: loan.end };
  };
  return { ...helpers, lend };
}
