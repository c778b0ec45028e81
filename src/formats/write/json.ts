import type { InstanceData } from "../../model/instance.js";
import { JSON_VERSION } from "../read/json.js";
import { rowOf } from "./benchmark.js";

/** One line, so that the files of several instances join into JSON Lines. */
export function* writeJson(instance: InstanceData): Generator<string> {
  const { facilityNames, clientNames, coordinates, openingCosts } = instance;
  const head = { version: JSON_VERSION, facilityNames, clientNames, coordinates, openingCosts: [...openingCosts] };
  yield `${JSON.stringify(head).slice(0, -1)},"connectionCosts":[`;
  for (let v = 0; v < instance.clients; v++) {
    yield `${v > 0 ? "," : ""}[${rowOf(instance, v).join(",").replaceAll("Infinity", "null")}]`;
  }
  yield "]}\n";
}
