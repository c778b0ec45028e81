import { allowedClientsOf } from "../../costs/lookup.js";
import { maySplit } from "../../model/instance.js";
import {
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

function* rows(instance: Model, isWeak: boolean): Generator<string> {
  yield "ROWS\n N cost\n";
  for (let v = 0; v < instance.clients; v++) yield ` E ${serveRow(v)}\n`;
  for (const { name, sense } of openingRows(instance)) yield ` ${{ "=": "E", ">=": "G", "<=": "L" }[sense]} ${name}\n`;
  if (instance.maxUncovered) yield ` L ${SHARE_ROW}\n`;
  for (let u = 0; u < instance.facilities; u++) if (limitOf(instance, u) !== undefined) yield ` L ${capacityRow(u)}\n`;
  if (isWeak) for (let u = 0; u < instance.facilities; u++) yield ` L ${facilityRow(u)}\n`;
  else for (const [v, u] of allowedPairs(instance)) yield ` L ${pairRow(v, u)}\n`;
}

function* openingColumns(instance: Model, isWeak: boolean): Generator<string> {
  const [allowedClients, limits] = [allowedClientsOf(instance), openingRows(instance)];
  for (const [u, cost] of instance.openingCosts.entries()) {
    yield ` ${opens(u)} cost ${cost}\n`;
    for (const { name, members } of limits)
      if (members?.has(u) !== false) yield ` ${opens(u)} ${name} ${members?.get(u) ?? 1}\n`;
    if (limitOf(instance, u)) yield ` ${opens(u)} ${capacityRow(u)} -${limitOf(instance, u)}\n`;
    if (isWeak) yield ` ${opens(u)} ${facilityRow(u)} ${-instance.clients}\n`;
    else for (const v of allowedClients(u)) yield ` ${opens(u)} ${pairRow(v, u)} -1\n`;
  }
}

function* servingColumns(instance: Model, isWeak: boolean): Generator<string> {
  for (const [v, u, cost] of allowedPairs(instance)) {
    yield ` ${serves(v, u)} cost ${cost} ${serveRow(v)} 1\n ${serves(v, u)} ${isWeak ? facilityRow(u) : pairRow(v, u)} 1\n`;
    if (limitOf(instance, u) !== undefined) yield ` ${serves(v, u)} ${capacityRow(u)} ${instance.demands?.[v]}\n`;
  }
}

/** Free-form MPS. The word FREE after the name is what tells COIN-OR's reader so. */
export function* writeMps(instance: Model, { formulation, relaxed }: Formulation): Generator<string> {
  const isWeak = formulation === "weak";
  yield* legend(instance, "*");
  yield "NAME uflp FREE\n";
  yield* rows(instance, isWeak);
  yield "COLUMNS\n";
  if (!relaxed) yield " first 'MARKER' 'INTORG'\n";
  yield* openingColumns(instance, isWeak);
  if (!maySplit(instance)) yield* servingColumns(instance, isWeak);
  if (!relaxed) yield " last 'MARKER' 'INTEND'\n";
  if (maySplit(instance)) yield* servingColumns(instance, isWeak);
  for (const [v, cost] of instance.unservedCosts?.entries() ?? []) {
    yield ` ${leftOut(v)} cost ${cost} ${serveRow(v)} 1\n`;
    if (instance.maxUncovered) yield ` ${leftOut(v)} ${SHARE_ROW} ${instance.demands?.[v] ?? 1}\n`;
  }
  yield "RHS\n";
  if (instance.maxUncovered) yield ` rhs ${SHARE_ROW} ${instance.maxUncovered[0]}\n`;
  for (const { name, limit } of openingRows(instance)) yield ` rhs ${name} ${limit}\n`;
  for (let v = 0; v < instance.clients; v++) yield ` rhs ${serveRow(v)} 1\n`;
  yield "BOUNDS\n";
  for (let u = 0; u < instance.facilities; u++) yield ` UP bounds ${opens(u)} 1\n`;
  if (!relaxed) for (const [v, u] of allowedPairs(instance)) yield ` UP bounds ${serves(v, u)} 1\n`;
  yield "ENDATA\n";
}
