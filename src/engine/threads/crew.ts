import type { Scope } from "../../costs/scope.js";
import type { Part, Parts } from "../../jobs/job.js";
import type { Allocate } from "../../model/memory.js";
import { relocate } from "../../model/memory.js";
import type { Crew } from "../../model/steps.js";
import type { Lead, Workforce } from "./spread.js";
import { spreadParts } from "./spread.js";
import type { Loan } from "./store.js";

/** Runs the pieces of one instance's divisible work on the pool. */
export class PoolCrew implements Crew {
  readonly allocate: Allocate;
  private readonly lead: () => Lead;
  private readonly workforce: Workforce;
  /** A store is copied to shared memory once for the whole run, and all other input for each call. */
  private readonly stores = new Map<unknown, unknown>();
  private readonly loan: Loan;

  constructor(lead: () => Lead, workforce: Workforce) {
    this.lead = lead;
    this.workforce = workforce;
    this.loan = workforce.pool.store.lend();
    this.allocate = this.loan.allocate;
  }

  async run(
    work: string,
    given: unknown,
    count: number,
    absorb: (output: unknown, piece: number) => void,
  ): Promise<void> {
    const { store = (given as { scope?: Scope }).scope?.store } = given as Partial<Scope>;
    if (store && !this.stores.has(store)) this.stores.set(store, relocate(store, this.loan.allocate));
    const loan = this.workforce.pool.store.lend();
    const input = relocate(given, loan.allocate, new Map(this.stores));
    const early = new Map<number, unknown>();
    let begun = 0;
    let absorbed = 0;
    const pieces: Parts = {
      hasParts: () => begun < count,
      nextPart: (): Part => ({ kind: "piece", work, input, piece: { index: begun++, count } }),
      absorb(part: Part, output: unknown): void {
        if (part.kind === "piece") early.set(part.piece.index, output);
        for (; early.has(absorbed); early.delete(absorbed++)) absorb(early.get(absorbed), absorbed);
      },
    };
    await spreadParts(pieces, this.lead(), this.workforce, true).finally(loan.end);
  }

  end(): void {
    this.loan.end();
  }
}
