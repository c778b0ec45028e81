// Plain small instances of one shape go to a thread as one range of a stack, and come back as columns.
// Cloning an instance and its record for a message takes longer than bounding it.

import { fitsWindow } from "../../costs/matrix-window.js";
import { hasFreeTravel, withScenario } from "../../costs/scenario.js";
import { stackOfMatrices } from "../../costs/stack-items.js";
import type { Request } from "../../jobs/request.js";
import { recordWith } from "../../jobs/stack-call.js";
import type { InstanceData } from "../../model/instance.js";
import { meaningOf } from "../../model/questions.js";
import { countBegun, findingsAt, type ResultColumns } from "../../model/result-columns.js";
import type { Place } from "../../runtime/memory.js";
import type { BatchView } from "../batch/batch.js";
import type { BatchRequest, Computed, Item, Outcome } from "../batch/item.js";
import { processItem } from "../batch/process-item.js";
import { foundRange } from "../batch/stacks.js";

/** Whether its serving costs and opening costs are all that its findings depend on. */
function isPlain({ source }: Item, first: InstanceData, request: Request): boolean {
  if (source.kind !== "instance") return false;
  const { instance } = source;
  const isAlike = instance.facilities === first.facilities && instance.clients === first.clients;

  return (
    isAlike &&
    !instance.statuses &&
    !hasFreeTravel(instance) &&
    fitsWindow(instance) &&
    withScenario(instance, request.settings) === instance
  );
}

/** The items as one range, if they can be. */
export function asRange(items: readonly Item[], { request }: BatchRequest, place: Place): Item | undefined {
  const { settings } = request;
  const [{ source }] = items;
  const namesAny =
    settings.open ?? settings.closed ?? settings.startPlan ?? (Array.isArray(settings.order) || undefined);
  if (items.length < 2 || namesAny || meaningOf(settings.method).closesTheRest || source.kind !== "instance")
    return undefined;
  if (!items.every((item) => isPlain(item, source.instance, request))) return undefined;
  const stack = stackOfMatrices(
    items.map((item) => (item.source as typeof source).instance),
    place,
  );
  return { ...foundRange(stack, settings), index: items[0].index };
}

/** An item that was cut short for the others' sake, or whose message should name its clients, is sent again alone. */
export async function outcomesOfRange(
  items: readonly Item[],
  columns: ResultColumns,
  batch: BatchView,
): Promise<Outcome[]> {
  const { batchRequest, signal } = batch;
  const { settings, start } = batchRequest.request;
  const begun = countBegun(columns);
  const outcomes: Outcome[] = [];
  for (const [k, item] of items.entries()) {
    const compute = (instance: InstanceData): Computed => {
      const findings = findingsAt(columns, k);
      const { error, stoppedBy } = findings.summary;
      if (k >= begun || error || (stoppedBy === "interrupt" && !signal.aborted))
        return { kind: "later", changes: { alone: k < begun } };
      return { kind: "done", result: recordWith(instance, settings, findings, columns.figures.seconds[k], start) };
    };
    outcomes.push(await processItem(item, batchRequest, { hooks: {}, compute }));
  }
  return outcomes;
}
