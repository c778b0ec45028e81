import { finderOf } from "../../../costs/scope.js";
import type { InstanceData } from "../../../model/instance.js";
import type { OrderRule, Selection } from "../../../model/option-types.js";
import { resolveOrder } from "../../../model/selection.js";
import { positions } from "../../../runtime/memory.js";
import { Random } from "../../../runtime/random.js";
import { openScope, type Problem } from "../../problem.js";

/** A stream that no search chain uses. */
const RULE_STREAM = -2;

/** Each client's index at the start, and its regret: the second-cheapest cost less the cheapest. */
function describeClients(problem: Problem): { index: Int32Array; regret: Float64Array } {
  const { cheapest } = problem;
  const finder = finderOf(openScope(problem));
  const index = new Int32Array(cheapest.length);
  const regret = new Float64Array(cheapest.length);
  for (let v = 0; v < cheapest.length; v++) {
    index[v] = finder.countTies(v, cheapest[v]);
    regret[v] = index[v] > 1 ? 0 : Math.min(finder.next - cheapest[v], Number.MAX_VALUE);
  }
  return { index, regret };
}

/** The clients in the order of a rule, ties by position. */
export function orderByRule(problem: Problem, rule: OrderRule, seed: number): Int32Array {
  const order = positions(problem.instance.clients);
  const { cheapest } = problem;
  switch (rule) {
    case "natural":
      return order;
    case "reverse":
      return order.reverse();
    case "random":
      new Random(seed, RULE_STREAM).shuffle(order);
      return order;
    case "cheapest":
      return order.sort((a, b) => cheapest[a] - cheapest[b] || a - b);
    case "costliest":
      return order.sort((a, b) => cheapest[b] - cheapest[a] || a - b);
    default: {
      const { index, regret } = describeClients(problem);
      if (rule === "regret") index.fill(0);
      return order.sort((a, b) => index[a] - index[b] || regret[b] - regret[a] || a - b);
    }
  }
}

/** `named` is the problem's instance with its names. */
export function chooseOrder(
  problem: Problem,
  named: InstanceData,
  order: OrderRule | Selection,
  seed: number,
): Int32Array {
  return typeof order === "string" ? orderByRule(problem, order, seed) : resolveOrder(named, order);
}
