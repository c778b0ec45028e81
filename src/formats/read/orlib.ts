import { counted } from "../../model/errors.js";
import { scratch } from "../../model/memory.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import type { Draft, Reading } from "../reading.js";
import { NumberScanner, readShape, type Scan } from "./number-scanner.js";

export function orlibLength(facilities: number, clients: number): number {
  return 2 + 2 * facilities + clients * (1 + facilities);
}

function* scanOrlib(scanner: NumberScanner, reading: Reading): Scan<Draft> {
  const { facilities, clients, description } = yield* readShape(scanner, reading, orlibLength);
  const costs = reading.matrix(scanner.line, facilities, clients);
  const openingCosts = new Float64Array(facilities);
  const capacities = scratch(Float64Array, facilities);
  for (let u = 0; u < facilities; u++) {
    while (!scanner.read("capacity", capacities, u, 1)) yield;
    while (!scanner.read("number", openingCosts, u, 1)) yield;
  }
  let totalDemand = 0;
  for (let v = 0; v < clients; v++) {
    // The costs already include the demand.
    while (!scanner.readOne()) yield;
    totalDemand += scanner.value;
    while (!scanner.read("cost", costs, v * facilities, facilities)) yield;
  }
  yield* scanner.expectEnd(description);

  const binding = capacities.filter((capacity) => capacity > 0 && capacity < totalDemand).length;
  if (binding > 0) {
    const cause = `${counted(binding, "capacity is", "capacities are")} below the total demand of ${totalDemand}`;
    reading.warn(undefined, `${cause}; capacities are ignored, so a plan may exceed them`);
  }
  return { facilities, costs, openingCosts };
}

/** `facilities clients`; `capacity openingCost` for each facility; `demand` and all its costs for each client. */
export function readOrlib(stream: ByteStream, reading: Reading): Promise<Draft> {
  const scanner = new NumberScanner(reading);
  return scanner.drive(scanOrlib(scanner, reading), stream);
}
