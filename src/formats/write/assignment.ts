import { clientName, facilityName, type Labels } from "../../model/instance.js";
import { asText } from "../records/csv.js";
import { csvLine } from "./csv.js";

export interface Served extends Labels {
  assignment: readonly number[];
  payments: readonly number[];
}

export function assignmentHeader(withInstance: boolean): string {
  return `${withInstance ? "instance," : ""}client,facility,serving cost\n`;
}

/** A row for each client, by name. `instance` fills a first column. */
export function* assignmentRows(served: Served, instance?: string): Generator<string> {
  for (const [v, u] of served.assignment.entries()) {
    const cells = [clientName(served, v), facilityName(served, u), served.payments[v]];
    yield csvLine((instance === undefined ? cells : [instance, ...cells]).map(asText));
  }
}

/** UflLib's solution file: each client's facility, from 0, and then the total cost. */
export function optText(assignment: readonly number[], cost: number): string {
  return `${assignment.join(" ")} ${cost}\n`;
}
