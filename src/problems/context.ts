import type { InstanceData } from "../model/instance.js";
import type { WarmStart } from "../model/option-types.js";
import type { Settings } from "../model/options.js";
import type { Control } from "../runtime/control.js";
import type { Allocate } from "../runtime/memory.js";
import type { ProofOrder } from "../tree/proof-lines.js";
import type { Problem } from "./problem.js";

/** What a problem is given beside its data. */
export interface ProblemContext {
  settings: Settings;
  start?: WarmStart;
  instance: InstanceData;
  problem: Problem;
  control: Control;
  /** For whatever the parts share. */
  allocate?: Allocate;
  /** Facilities that serve every client within the count, where that is not a matter of course. */
  cover?: number[];
  /** For `solve`: only a plan of at most this cost is wanted, and any such will do. */
  limit?: number;
  /** How its prices go into a proof that is about another problem. */
  lift?: ProofOrder["lift"];
}
