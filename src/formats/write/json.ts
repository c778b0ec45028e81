import { rowsOf } from "../../costs/lookup.js";
import { demandOf, storeOf } from "../../costs/store.js";
import type { InstanceData } from "../../model/instance.js";
import { JSON_VERSION } from "../read/json.js";

function openObject(
  { facilityNames, clientNames, coordinates, openingCosts, openCount }: InstanceData,
  more?: object,
): string {
  const head = {
    version: JSON_VERSION,
    facilityNames,
    clientNames,
    coordinates,
    openingCosts: [...openingCosts],
    openCount,
    ...more,
  };
  return JSON.stringify(head).slice(0, -1);
}

/** One line, so that the files of several instances join into JSON Lines. */
export function* writeJson(instance: InstanceData): Generator<string> {
  yield `${openObject(instance)},"connectionCosts":[`;
  let comma = "";
  for (const row of rowsOf(instance)) {
    yield `${comma}[${row.join(",").replaceAll("Infinity", "null")}]`;
    comma = ",";
  }
  yield "]}\n";
}

/** Places or pairs, with the fields that `createInstance` takes. */
export function* writeSparseJson(instance: InstanceData): Generator<string> {
  const { distances, weights } = storeOf(instance);
  // Demands also tell how many clients there are, where the last has no pair.
  const demands = Array.from({ length: instance.clients }, (_, v) => demandOf(weights, v));
  yield openObject(instance, { demands, costPerDistance: weights.rate, round: weights.round });
  if (distances.kind === "pairs") {
    yield ',"pairs":[';
    for (let v = 0, k = 0; v < instance.clients; v++) {
      for (; k < distances.first[v + 1]; k++)
        yield `${k > 0 ? "," : ""}[${v},${distances.facility[k]},${distances.distance[k]}]`;
    }
    yield "]";
  }
  yield "}\n";
}
