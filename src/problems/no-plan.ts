import { DualocError } from "../model/errors.js";

export class NoPlan extends DualocError {
  /** `z` is a certificate whose L(z) is above the cost of any plan, if one is known. The limits' prices go with it. */
  constructor(
    cause: string,
    readonly z?: Float64Array,
    readonly limitPrices?: Float64Array,
  ) {
    super("INFEASIBLE", cause);
  }
}
