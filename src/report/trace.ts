import { costAt } from "../costs/lookup.js";
import { clientName, facilityName, type InstanceData } from "../model/instance.js";
import type { Trace } from "../problems/uncapacitated/dualoc/trace.js";
import { amount, grid, lowerAmount, printable } from "./text.js";

function sharesTable(instance: InstanceData, { z, slack }: Trace, names: readonly string[]): string {
  const rows = z.map((level, v) => [
    printable(clientName(instance, v)),
    ...names.map((_, u) => amount(Math.max(0, level - costAt(instance, v, u)))),
  ]);
  return grid([
    ["w", ...names],
    ...rows,
    ["slack", ...slack.map((room) => (room === Infinity ? "closed" : amount(room)))],
  ]);
}

/** The steps of a pass. If the trace has terms, also those, and at the end w and the slacks. */
export function traceText(instance: InstanceData, trace: Trace): string {
  const names = Array.from(instance.openingCosts, (_, u) => printable(facilityName(instance, u)));
  const withTerms = trace.steps[0].terms !== undefined;
  const header = [
    "step",
    "client",
    "z before → after",
    "limiting site",
    "bound",
    ...(withTerms ? names.map((name) => `term ${name}`) : []),
  ];
  const rows = trace.steps.map(({ client, before, after, limiting, bound, terms = [] }, step) => [
    String(step + 1),
    printable(clientName(instance, client)),
    `${amount(before)} → ${amount(after)}`,
    names[limiting],
    amount(bound),
    ...terms.map((term) => (term === after ? `${amount(term)}*` : `${amount(term)} `)),
  ]);
  const vector = (values: readonly number[]): string => `z = (${values.map(amount).join(", ")})`;
  return [
    `start: ${vector(trace.start)}, bound ${amount(trace.startBound)}\n`,
    grid([header, ...rows], 4),
    withTerms && "A term is the cost plus the site's slack; * marks the minimum.\n",
    `end: ${vector(trace.z)}, bound ${lowerAmount(trace.bound)}\n`,
    withTerms && sharesTable(instance, trace, names),
  ]
    .filter(Boolean)
    .join("\n");
}
