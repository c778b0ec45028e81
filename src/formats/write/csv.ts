import { stringify } from "csv-stringify/sync";
import { clientName, facilityName, type InstanceData } from "../../model/instance.js";
import { guard } from "../table/labels.js";
import { rowOf } from "./benchmark.js";

/** One line of CSV. Other separators are quoted too, so that no reader mistakes which one is in use. */
export function csvLine(cells: readonly (string | number | undefined)[]): string {
  return stringify([cells], { quoted_match: /[;|\t\r\n]/ });
}

/** A matrix with clients as rows, and the opening costs in the first. */
export function* writeCsv(instance: InstanceData): Generator<string> {
  const { openingCosts } = instance;
  yield csvLine(["client", ...Array.from(openingCosts, (_, u) => guard(facilityName(instance, u)))]);
  yield `opening cost,${openingCosts.join(",")}\n`;
  for (let v = 0; v < instance.clients; v++) {
    const label = csvLine([guard(clientName(instance, v))]).slice(0, -1);
    yield `${label},${rowOf(instance, v).join(",").replaceAll("Infinity", "inf")}\n`;
  }
}
