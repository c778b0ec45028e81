// Which column of a list of pairs is which.

import { quote } from "../../model/errors.js";
import { canonical } from "../../model/names.js";
import { flag } from "../../model/settings.js";
import type { Row } from "./cells.js";
import { optionText, type TableColumns } from "./columns.js";
import { countDistinct, holdsNumbers } from "./ends.js";
import { type Role, roleOf } from "./labels.js";
import type { Table } from "./rows.js";
import { SiteColumns } from "./site-columns.js";
import { hasWord, isKeyLabel, roleByWords, wordsOf } from "./words.js";

export interface PairLayout {
  client: number;
  facility: number;
  cost: number;
  /** −1 where there is no such column. */
  distance: number;
  demand: number;
  opening: number;
  siteColumns: SiteColumns;
  /** Further columns that name the facility. */
  aliases: number[];
  width: number;
  /** Whether nothing has shown yet which end is which. */
  isOpen: boolean;
}

const ENDS = ["client", "facility", "origin", "destination"] as const;

export function hasTwoEnds(columns: TableColumns): boolean {
  return ENDS.filter((end) => columns.has(end)).length >= 2;
}

export function isPairHeader(columns: TableColumns): boolean {
  return hasTwoEnds(columns) && columns.has("cost", "distance", "time");
}

/** Whether the names in other files show that the first column holds the facilities; undefined if they show nothing. */
export function areFacilitiesFirst(
  { reading }: Table,
  rows: readonly Row[],
  first: number,
  second: number,
): boolean | undefined {
  const shareIn = (side: "facilities" | "clients"): number[] => {
    const named = reading.namesOf(side);
    return [first, second].map(
      (column) =>
        +rows.every(({ cells }) => named.has(canonical(String(cells[column])))) +
        +rows.some(({ cells }) => named.has(canonical(String(cells[column])))),
    );
  };
  const [facilities, clients] = [shareIn("facilities"), shareIn("clients")];
  const lead = facilities[0] - facilities[1] || clients[1] - clients[0];
  return lead === 0 ? undefined : lead > 0;
}

/** Of several columns for one end, such as an ID and a name, the first that tells the most places apart. */
function findEnd(columns: TableColumns, rows: readonly Row[], roles: readonly Role[], not = -1): number {
  const candidates =
    roles
      .map((role) => columns.candidates([role]).filter((column) => column !== not))
      .find(({ length }) => length > 0) ?? [];
  const counts = candidates.length > 1 ? candidates.map((column) => countDistinct(rows, column)) : [0];
  return candidates[counts.indexOf(Math.max(...counts))] ?? -1;
}

function findCost(table: Table, columns: TableColumns): number {
  // A distance that was told is the cost only if nothing else is.
  const isBeside = columns.told.has("distance") && columns.has("cost", "time");
  const cost = isBeside ? columns.take(table, "cost", "time") : columns.take(table, "cost", "distance", "time");
  const numbers = columns
    .untaken()
    .filter((column) => holdsNumbers(table, column) && !columns.roleAt(column) && !isKeyLabel(columns.labelOf(column)));
  if (cost >= 0 || numbers.length === 1) return cost >= 0 ? cost : columns.use(table, "cost", numbers[0]);
  const options = (numbers.length > 0 ? numbers.slice(0, 4).map((column) => columns.labelOf(column)) : ["LABEL"]).map(
    (label) => optionText("columns", { cost: label }),
  );
  throw table.reading.fault(
    columns.header.line,
    `it is a list of pairs, but no label says which column is the cost; add ${options.join(", or ")}`,
  );
}

/** Beside a cost in money, a column of distances is what limits and reports measure. */
function findDistance(table: Table, columns: TableColumns, cost: number): number {
  const told = columns.told.get("distance");
  if (told !== undefined) return told === cost ? -1 : columns.use(table, "distance", told);
  const label = columns.labelOf(cost);
  const found = columns.candidates(["distance"]).filter((column) => holdsNumbers(table, column));
  if (found.length === 0 || ["distance", "time"].includes(roleOf(label) ?? roleByWords(label) ?? "")) return -1;
  if (found.length === 1) return columns.use(table, "distance", found[0]);
  const fix = `to measure a distance, give ${columns.hintFor(table, "distance", found)}`;
  table.reading.warn(
    columns.header.line,
    `${flag("maxDistance")} and the reports measure the column ${quote(label)}; ${fix}`,
  );
  return -1;
}

export async function findPairLayout(table: Table, columns: TableColumns, isGuess: boolean): Promise<PairLayout> {
  const { reading } = table;
  // Many rows take long to hold, and can only decide between columns for one end, or be matched with other files.
  const hasRivals = ENDS.some((end) => columns.candidates([end]).length > 1);
  const hasNames = reading.namesOf("facilities").size + reading.namesOf("clients").size > 0;
  const rows = hasRivals || hasNames ? (await table.sample()).rows : table.preview;
  let client = findEnd(columns, rows, ["client", "origin", "destination"]);
  let facility = findEnd(columns, rows, ["facility", "destination", "origin"], client);
  const isOpen = isGuess || !columns.has("client", "facility");
  const shown = isOpen ? areFacilitiesFirst(table, rows, client, facility) : false;
  if (shown) [client, facility] = [facility, client];
  const role = columns.roleAt(facility);

  for (const column of [client, facility]) columns.reserve(column);
  const aliases = role && !shown ? columns.candidates([role]).filter((column) => !columns.isTold(column)) : [];
  const siteColumns = new SiteColumns(table, columns);
  const demand = columns.takeDemand(table);
  const opening = columns.take(table, "opening");
  const cost = findCost(table, columns);
  const distance = findDistance(table, columns, cost);
  columns.warnOfIgnored(table, {
    demand: demand < 0 && !reading.demands,
    opening: opening < 0 && (reading.given ?? reading.sites) === undefined,
  });
  const label = columns.labelOf(cost);
  if (
    demand >= 0 &&
    wordsOf(label).includes("total") &&
    hasWord(label, "cost") &&
    reading.options.costsIncludeDemand === undefined
  )
    reading.warn(
      columns.header.line,
      `multiplied ${quote(label)} by the demand; if it is a total already, give ${flag("costsIncludeDemand")}`,
    );
  return {
    client,
    facility,
    cost,
    distance,
    demand,
    opening,
    siteColumns,
    aliases,
    width: columns.width,
    isOpen: shown === undefined,
  };
}
