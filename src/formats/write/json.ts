// An instance as one line of JSON, so that the files of several join into JSON Lines. It keeps the whole instance.

import { coordinatesOf } from "../../costs/assemble.js";
import { isUnweighted, type PairDistances } from "../../costs/distances.js";
import { rowsOf } from "../../costs/lookup.js";
import { givenForm } from "../../costs/traits.js";
import { labelsOf } from "../../model/columns.js";
import type { InstanceData } from "../../model/instance.js";
import { toList } from "../../runtime/memory.js";
import { sumOf } from "../../runtime/rounding.js";
import { JSON_VERSION, LIMITED_JSON_VERSION } from "../read/json.js";

function* listed(key: string, items: Iterable<string>): Generator<string> {
  yield `,"${key}":[`;
  let comma = "";
  for (const item of items) {
    yield `${comma}[${item.replaceAll("Infinity", "null")}]`;
    comma = ",";
  }
  yield "]";
}

function* matrixRows(instance: InstanceData, cells?: Float64Array): Generator<string> {
  const { facilities, clients } = instance;
  if (cells === undefined) for (const row of rowsOf(instance)) yield row.join(",");
  for (let v = 0; cells && v < clients; v++) yield cells.subarray(v * facilities, (v + 1) * facilities).join(",");
}

function* pairRows({ first, facility, distance, length }: PairDistances): Generator<string> {
  for (let v = 0, k = 0; v + 1 < first.length; v++)
    for (; k < first[v + 1]; k++) yield `${v},${facility[k]},${distance[k]}${length ? `,${length[k]}` : ""}`;
}

/** The capacities that were ignored, if any could be a limit. */
function binding({ ignoredCapacities, demands }: InstanceData): Float64Array | undefined {
  const total = demands ? sumOf(demands) : Infinity;
  return ignoredCapacities?.some((capacity) => capacity < total) ? ignoredCapacities : undefined;
}

/** With `withTotals` it has the matrix of finished costs too, which any program can read. */
export function* writeJson(instance: InstanceData, withTotals: boolean): Generator<string> {
  const { places, pairs, cells, weights } = givenForm(instance);
  const { demands, rate: costPerDistance, round } = weights;
  const source = places ? "coordinates" : pairs ? "pairs" : isUnweighted(weights) ? undefined : "distances";
  // One list of demands cannot both be in the totals and not multiply their source.
  const areIncluded = instance.demands !== undefined && demands === undefined;
  const hasTotals = source === undefined || (withTotals && !areIncluded);
  const costsFrom = hasTotals || source === "distances" ? source : undefined;
  // Demands also tell how many clients there are, where the last has no pair.
  const listedDemands = instance.demands ?? (pairs && new Float64Array(instance.clients).fill(1));
  const costsIncludeDemand = listedDemands && (hasTotals || areIncluded) ? true : undefined;
  const { capacities = binding(instance), handlingCosts } = instance;
  const head = {
    version: instance.limits
      ? LIMITED_JSON_VERSION
      : instance.capacities || handlingCosts || costsFrom || costsIncludeDemand || pairs?.length
        ? JSON_VERSION
        : 1,
    ...labelsOf(instance),
    name: undefined,
    ...(places && { coordinates: instance.coordinates ?? coordinatesOf(places) }),
    openingCosts: toList(instance.openingCosts),
    capacities: capacities && toList(capacities),
    capacitated: instance.capacities && true,
    singleSource: instance.singleSource || undefined,
    handlingCosts: handlingCosts && toList(handlingCosts),
    demands: listedDemands && toList(listedDemands),
    ...(source && { costsFrom, costPerDistance, round }),
    costsIncludeDemand,
  };
  yield JSON.stringify(head).slice(0, -1);
  if (pairs) yield* listed("pairs", pairRows(pairs));
  if (source === "distances") yield* listed("distances", matrixRows(instance, cells));
  if (hasTotals) yield* listed("connectionCosts", matrixRows(instance));
  yield "}\n";
}
