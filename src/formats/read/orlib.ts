import { RESPECT_CAPACITIES } from "../../model/capacities.js";
import { counted } from "../../model/errors.js";
import { flag } from "../../model/settings.js";
import { sumOf } from "../../runtime/rounding.js";
import { scratch } from "../../runtime/workspace.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import type { Draft, Reading } from "../reading.js";
import { NumberScanner, readShape, type Scan, type Shape } from "./number-scanner.js";

export function orlibLength(facilities: number, clients: number): number {
  return 2 + 2 * facilities + clients * (1 + facilities);
}

interface Head extends Shape {
  costs: Float64Array;
  openingCosts: Float64Array;
  capacities: Float64Array;
}

/** What OR-Library's layout and Holmberg's have in common. */
function* scanHead(scanner: NumberScanner, reading: Reading): Scan<Head> {
  const { facilities, clients, description } = yield* readShape(scanner, reading, orlibLength);
  const costs = reading.matrix(scanner.line, facilities, clients);
  const openingCosts = new Float64Array(facilities);
  const capacities = scratch(Float64Array, facilities);
  for (let u = 0; u < facilities; u++) {
    while (!scanner.read("capacity", capacities, u, 1)) yield;
    while (!scanner.read("number", openingCosts, u, 1)) yield;
  }
  return { facilities, clients, description, costs, openingCosts, capacities };
}

function draftOf(
  { facilities, costs, openingCosts, capacities }: Head,
  demands: Float64Array,
  reading: Reading,
): Draft {
  const totalDemand = sumOf(demands);
  const binding = capacities.filter((capacity) => capacity > 0 && capacity < totalDemand).length;
  const negative = demands.findIndex((demand) => demand < 0);
  if (reading.wantsCapacities && negative >= 0)
    throw reading.fileFault(`the demand of client ${negative + 1} is ${demands[negative]}; expected a number from 0`);
  if (binding > 0 && !reading.wantsCapacities) {
    const cause = `${counted(binding, "capacity is", "capacities are")} below the total demand of ${totalDemand}`;
    reading.warnOfFile(`${cause}; capacities are ignored, so a plan may exceed them; ${RESPECT_CAPACITIES}`);
  }
  // Libraries without demands fill this field with 0 or with 1, and the capacities with 0 or a word.
  const isTelling =
    binding > 0 || reading.wantsCapacities || demands.some((demand) => demand !== demands[0] || demand > 1);
  const hasDemands = isTelling && negative < 0;
  const hasCapacities =
    hasDemands && capacities.some((capacity) => capacity < Infinity && (capacity > 0 || reading.wantsCapacities));
  return {
    facilities,
    costs,
    openingCosts,
    includedDemands: hasDemands ? demands.slice() : undefined,
    capacities: hasCapacities ? capacities.slice() : undefined,
  };
}

/** Whether a line begins wherever a row of so many numbers does. Told of each number that may begin one. */
class RowStarts {
  fits = true;

  constructor(readonly length: number) {}

  note(position: number, beginsLine: boolean): void {
    if (position % this.length === 0 && !beginsLine) this.fits = false;
  }
}

function* scanOrlib(scanner: NumberScanner, reading: Reading): Scan<Draft> {
  const head = yield* scanHead(scanner, reading);
  const { facilities, clients, costs } = head;
  const own = new RowStarts(facilities + 1);
  const holmberg = new RowStarts(clients);
  holmberg.fits = reading.options.inputFormat === undefined && !head.capacities.includes(Infinity);
  const demands = scratch(Float64Array, clients);
  for (let at = 0; at < clients * (facilities + 1); ) {
    // Each stretch begins with one number that may begin a row of either layout, and ends before the next such.
    const column = at % own.length;
    const line = scanner.line;
    const cell = at - Math.ceil(at / own.length);
    if (column > 0) while (!scanner.read("cost", costs, cell, 1)) yield;
    else while (!scanner.readOne()) yield;
    // The costs already include the demand.
    if (column === 0) demands[at / own.length] = scanner.value;
    own.note(at, scanner.line > line);
    holmberg.note(at, scanner.line > line);
    const rest = Math.min(facilities - column, holmberg.fits ? clients - 1 - (at % clients) : Infinity);
    while (!scanner.read("cost", costs, column > 0 ? cell + 1 : cell, rest)) yield;
    at += 1 + rest;
  }
  yield* scanner.expectEnd(head.description);
  if (holmberg.fits && !own.fits) {
    const cause =
      "its lines fit Holmberg's layout, with all demands and then a row for each site, and not OR-Library's";
    throw reading.fileFault(`${cause}; give ${flag("inputFormat")} holmberg, or ${flag("inputFormat")} orlib`);
  }
  return draftOf(head, demands, reading);
}

function* scanHolmberg(scanner: NumberScanner, reading: Reading): Scan<Draft> {
  const head = yield* scanHead(scanner, reading);
  const { facilities, clients, costs } = head;
  const demands = new Float64Array(clients);
  while (!scanner.read("number", demands, 0, clients)) yield;
  for (let u = 0; u < facilities; u++) while (!scanner.read("cost", costs, u, clients, facilities)) yield;
  // Some collections end with the known optimum, on a line of its own.
  const last = scanner.line;
  if ((yield* scanner.hasMore()) && scanner.line > last) {
    while (!scanner.readOne()) yield;
    reading.warn(scanner.line, `took the last number, ${scanner.value}, for the known optimum, and left it out`);
  }
  yield* scanner.expectEnd(head.description);
  return draftOf(head, demands, reading);
}

/** Begins as OR-Library's layout; then come all demands, and for each facility all its costs. */
export function readHolmberg(stream: ByteStream, reading: Reading): Promise<Draft> {
  const scanner = new NumberScanner(reading);
  return scanner.drive(scanHolmberg(scanner, reading), stream);
}

/** `facilities clients`; `capacity openingCost` for each facility; `demand` and all its costs for each client. */
export function readOrlib(stream: ByteStream, reading: Reading): Promise<Draft> {
  const scanner = new NumberScanner(reading);
  return scanner.drive(scanOrlib(scanner, reading), stream);
}
