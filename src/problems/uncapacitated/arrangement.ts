import { inIndexOrder } from "../../costs/places/cells.js";
import { isSpatial } from "../../costs/traits.js";
import { type Reordering, reordered, reorderedRule } from "../../model/columns.js";
import { UNSERVED } from "../../model/instance.js";
import { pick, positions, positionsWhere, toList } from "../../runtime/memory.js";
import type { Problem } from "../problem.js";
import type { LpStart } from "./lp/lp.js";

/** A problem in the order in which it is quickest to work on, and the way back. Only places are moved. */
export class Arrangement {
  readonly problem: Problem;
  readonly moved: Reordering | undefined;

  constructor(private readonly original: Problem) {
    this.moved = isSpatial(original.instance) ? inIndexOrder(original.instance) : undefined;
    this.problem = this.moved === undefined ? original : rearranged(original, this.moved);
  }

  startIn(start: LpStart | undefined): LpStart | undefined {
    const { moved } = this;
    if (moved === undefined || start === undefined) return start;
    const { z, x } = start;
    return { z: pick(Float64Array.from(z), moved.clients), x: x && pick(Float64Array.from(x), moved.facilities) };
  }

  facilitiesIn(open: number[] | undefined): number[] | undefined {
    const chosen = new Set(open);
    const order = this.moved?.facilities;
    return open && order ? toList(positionsWhere(order.length, (u) => chosen.has(order[u]))) : open;
  }

  /** A client that was left out has no demand, and its price is 0. */
  pricesOut(z: Float64Array): Float64Array {
    return this.moved ? scatter(z, this.moved.clients, new Float64Array(this.original.instance.clients)) : z;
  }

  facilityValuesOut(values: Float64Array): Float64Array {
    return this.moved ? scatter(values, this.moved.facilities, new Float64Array(values.length)) : values;
  }

  planOut<Plan extends { open: number[]; assignment: Int32Array }>(plan: Plan): Plan {
    if (this.moved === undefined) return plan;
    const { clients, facilities } = this.moved;
    const open = plan.open.map((u) => facilities[u]).sort((a, b) => a - b);
    const assignment = new Int32Array(this.original.instance.clients).fill(open[0] ?? UNSERVED);
    return { ...plan, open, assignment: scatter(renumbered(plan.assignment, facilities), clients, assignment) };
  }
}

function scatter<Values extends Int32Array | Float64Array>(values: Values, to: Int32Array, target: Values): Values {
  for (let i = 0; i < to.length; i++) target[to[i]] = values[i];
  return target;
}

function renumbered(assignment: Int32Array, newPosition: Int32Array): Int32Array {
  return assignment.map((u) => (u === UNSERVED ? u : newPosition[u]));
}

function rearranged(problem: Problem, order: Reordering): Problem {
  const { clients, facilities } = order;
  const newPosition = scatter(positions(facilities.length), facilities, new Int32Array(facilities.length));
  return {
    instance: reordered(problem.instance, order),
    fixing: pick(problem.fixing, facilities),
    rule: reorderedRule(problem.rule, facilities),
    opening: pick(problem.opening, facilities),
    constant: problem.constant,
    cheapest: pick(problem.cheapest, clients),
    ceiling: pick(problem.ceiling, clients),
    lone: renumbered(pick(problem.lone, clients), newPosition),
  };
}
