// What a format cannot keep of an instance, and what a solver may make of a model.

import { isNotAllOne } from "../costs/create-instance.js";
import { greatestCost } from "../costs/lookup.js";
import { withScenario } from "../costs/scenario.js";
import { givenForm } from "../costs/traits.js";
import type { Instance, InstanceData } from "../model/instance.js";
import { OPTIONS, type Scenario } from "../model/options.js";
import { flag } from "../model/settings.js";
import { modelledQuestion } from "./write/formulation.js";
import { formatUsed, type OutputFormat } from "./write-instance.js";

const SOLVERS_INFINITY = 1e20;

function modelWarnings(instance: InstanceData): string[] {
  const lists = [instance.openingCosts, instance.unservedCosts ?? new Float64Array(0)];
  const greatest = Math.max(
    greatestCost(instance),
    ...lists.map((costs) => costs.reduce((most, cost) => Math.max(most, Math.abs(cost)), 0)),
  );
  if (greatest < SOLVERS_INFINITY) return [];
  return [
    `a cost of ${greatest} is too large for most solvers: from 1e20 on some take it for infinite, and from 1e25 on CLP and CBC abort; forbid such pairs with inf, or use larger units`,
  ];
}

/** The parts of the instance that are lost, each with what would then go wrong. */
function lostParts(format: OutputFormat, instance: Instance): string[] {
  const { weights, pairs } = givenForm(instance);
  const isPoints = format === "points";
  const keepsCapacities = isPoints || format === "orlib";
  const hasDemands = isNotAllOne(instance.demands) && !(instance.capacities && keepsCapacities);
  const hasDistances = isNotAllOne(weights.demands) || weights.rate !== 1 || pairs?.length !== undefined;
  const parts = [
    (isPoints ? weights.rate !== 1 : hasDemands) &&
      `the demands ${isPoints ? "apart from the rate" : "apart from the costs"}, which ${flag("unservedCost")} needs`,
    !isPoints && hasDistances && `the distances, which ${flag("maxDistance")} needs`,
    !isPoints && instance.coordinates && "the coordinates",
    instance.capacities && !keepsCapacities && "the capacities",
    instance.singleSource && `that each client has a single source, which ${flag("singleSource")} says`,
    instance.limits && "the limits",
    instance.facilityAliases && "the sites' further names",
  ];
  return parts.filter((part) => typeof part === "string");
}

export function lossesIn(asked: OutputFormat, instance: Instance, options: Scenario): string[] {
  const format = formatUsed(asked, instance);
  const { facilityNames, clientNames, openCount } = instance;
  if (format === "json") return [];
  if (format === "lp" || format === "mps") return modelWarnings(withScenario(instance, modelledQuestion(options)));
  const losses: string[] = [];
  if ((format === "orlib" || format === "simple") && (facilityNames || clientNames))
    losses.push(`the ${format} format has no names, so only the order is kept; JSON and CSV keep them`);
  if (openCount !== undefined && format !== "simple")
    losses.push(
      `the ${format} format cannot state a count; give ${OPTIONS.openCount.short} ${openCount} when you use it`,
    );
  if (instance.capacities && (format === "orlib" || format === "points"))
    losses.push(
      `the ${format} format cannot say that its capacities hold; give ${flag("capacitated")} when you use it`,
    );
  const { weights } = givenForm(instance);
  if (format === "points" && instance.demands && !weights.demands)
    losses.push(
      `the points format cannot say that its demands multiply nothing; give ${flag("costsIncludeDemand")} ${flag("costPerDistance", weights.rate)} when you use it`,
    );
  const parts = lostParts(format, instance);
  if (parts.length > 0)
    losses.push(`the ${format} format keeps the costs, but not ${parts.join("; nor ")}; JSON keeps the whole instance`);
  return losses;
}
