import { allowedClientsOf } from "../../costs/lookup.js";
import { maySplit } from "../../model/instance.js";
import {
  allowedFacilities,
  allowedPairs,
  capacityRow,
  type Formulation,
  facilityRow,
  leftOut,
  legend,
  limitOf,
  type Model,
  openingRows,
  opens,
  pairRow,
  SHARE_ROW,
  serveRow,
  serves,
} from "./formulation.js";

const MOST_LEADING_COMMENTS = 1000;

function term(coefficient: number, variable: string): string {
  return ` ${coefficient < 0 ? "-" : "+"} ${Math.abs(coefficient)} ${variable}\n`;
}

function* constraints(instance: Model, isWeak: boolean): Generator<string> {
  for (let v = 0; v < instance.clients; v++) {
    const allowed = allowedFacilities(instance, v);
    const terms = allowed.length > 0 ? allowed.map((u) => term(1, serves(v, u))).join("") : term(0, opens(0));
    yield ` ${serveRow(v)}:${terms}${instance.unservedCosts ? term(1, leftOut(v)) : ""} = 1\n`;
  }
  for (const { name, sense, limit, members } of openingRows(instance)) {
    yield ` ${name}:`;
    if (members) for (const [u, weight] of members) yield term(weight, opens(u));
    else for (let u = 0; u < instance.facilities; u++) yield term(1, opens(u));
    yield ` ${sense} ${limit}\n`;
  }
  if (instance.maxUncovered) {
    yield ` ${SHARE_ROW}:`;
    for (let v = 0; v < instance.clients; v++) yield term(instance.demands?.[v] ?? 1, leftOut(v));
    yield ` <= ${instance.maxUncovered[0]}\n`;
  }
  const allowedClients = allowedClientsOf(instance);
  for (let u = 0; u < instance.facilities; u++) {
    const capacity = limitOf(instance, u);
    if (capacity === undefined) continue;
    yield ` ${capacityRow(u)}:`;
    for (const v of allowedClients(u)) yield term(instance.demands?.[v] ?? 1, serves(v, u));
    yield `${term(-capacity, opens(u))} <= 0\n`;
  }
  if (!isWeak) {
    for (const [v, u] of allowedPairs(instance)) yield ` ${pairRow(v, u)}: ${serves(v, u)} - ${opens(u)} <= 0\n`;
    return;
  }
  for (let u = 0; u < instance.facilities; u++) {
    yield ` ${facilityRow(u)}:`;
    for (const v of allowedClients(u)) yield term(1, serves(v, u));
    yield `${term(-instance.clients, opens(u))} <= 0\n`;
  }
}

/** The CPLEX LP format, a term to a line, since some solvers limit a line's length. */
export function* writeLp(instance: Model, { formulation, relaxed }: Formulation): Generator<string> {
  // CLP reads each comment in a run by one more recursive call, so many of them must wait until it has stopped reading.
  const { facilityNames = [], clientNames = [], allLimits = [] } = instance;
  const isShort = facilityNames.length + clientNames.length + allLimits.length <= MOST_LEADING_COMMENTS;
  if (isShort) yield* legend(instance, "\\");
  yield "Minimize\n cost:";
  for (const [u, cost] of instance.openingCosts.entries()) yield term(cost, opens(u));
  for (const [v, u, cost] of allowedPairs(instance)) yield term(cost, serves(v, u));
  for (const [v, cost] of instance.unservedCosts?.entries() ?? []) yield term(cost, leftOut(v));
  yield "Subject To\n";
  yield* constraints(instance, formulation === "weak");
  yield relaxed ? "Bounds\n" : "Binary\n";
  for (let u = 0; u < instance.facilities; u++) yield relaxed ? ` 0 <= ${opens(u)} <= 1\n` : ` ${opens(u)}\n`;
  if (!relaxed && !maySplit(instance)) for (const [v, u] of allowedPairs(instance)) yield ` ${serves(v, u)}\n`;
  yield "End\n";
  if (!isShort) yield* legend(instance, "\\");
}
