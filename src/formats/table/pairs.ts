import type { LoosePairs } from "../../costs/pair-list.js";
import { intoRows } from "../../costs/pair-list.js";
import type { PairDistances } from "../../costs/store.js";
import { quote } from "../../model/errors.js";
import { NumberList } from "../number-list.js";
import type { Draft, Reading } from "../reading.js";
import type { Columns } from "./columns.js";
import { isTotal } from "./labels.js";
import type { NumberReader } from "./numbers.js";
import { isEmpty, NameList, type Row, type Table } from "./rows.js";

interface Layout {
  client: number;
  facility: number;
  cost: number;
  /** −1 where there is no such column. */
  demand: number;
  opening: number;
  width: number;
}

export function isPairHeader(columns: Columns): boolean {
  const ends = [columns.has("client"), columns.has("facility"), columns.has("origin"), columns.has("destination")];
  return ends.filter(Boolean).length >= 2 && columns.has("cost", "distance", "time");
}

function findLayout(table: Table, columns: Columns | undefined): Layout {
  if (columns === undefined) return { client: 0, facility: 1, cost: 2, demand: -1, opening: -1, width: 3 };
  const hasFacility = columns.has("facility");
  let client = columns.take(table, "client", "origin", "destination");
  let facility = columns.take(table, "facility", "destination", "origin");
  if (!hasFacility && !columns.has("client") && opensOrigins(table, client, facility))
    [client, facility] = [facility, client];
  const cost = columns.take(table, "cost", "distance", "time");
  const demand = columns.take(table, "demand");
  const opening = columns.take(table, "opening");
  columns.warnOfIgnored(table);
  return { client, facility, cost, demand, opening, width: columns.width };
}

/** Origins are the clients, unless the opening costs are plainly theirs. */
function opensOrigins({ preview, reading }: Table, origin: number, destination: number): boolean {
  const named = new Set(typeof reading.given === "object" ? reading.given.names : []);
  const allNamed = (column: number): boolean => preview.every(({ cells }) => named.has(String(cells[column])));
  return allNamed(origin) && !allNamed(destination);
}

class PairList {
  readonly clients = new NameList();
  readonly facilities = new NameList();
  /** For each row: its client, its facility and its line. */
  readonly keys = new NumberList();
  readonly costs = new NumberList();
  readonly demands = new NumberList();
  readonly openings = new NumberList();

  add(row: Row, layout: Layout, table: Table, numbers: NumberReader): void {
    const ends = [row.cells[layout.client], row.cells[layout.facility]];
    if (ends.some((cell) => isEmpty(cell) || isTotal(cell)) && row.cells.some(isTotal)) {
      table.reading.warn(row.line, "left out a total row");
      return;
    }
    table.checkWidth(row, layout.width);
    this.keys.push(this.clients.place(table.nameAt(row, layout.client, "a client")));
    this.keys.push(this.facilities.place(table.nameAt(row, layout.facility, "a facility")));
    this.keys.push(row.line);
    table.reading.checkSparseSize(row.line, this.facilities.names.length, this.clients.names.length, this.costs.length);
    numbers.readCost(row, layout.cost, this.costs);
    if (layout.demand >= 0) numbers.readOptional(row, layout.demand, this.demands, "a demand from 0", 0);
    if (layout.opening >= 0) numbers.readOptional(row, layout.opening, this.openings, "an opening cost");
  }

  /** A value that belongs to one end of the pair, and so must be the same wherever it is given. */
  gather(values: NumberList, end: 0 | 1, what: string, reading: Reading): Float64Array {
    const { names } = end === 0 ? this.clients : this.facilities;
    const gathered = new Float64Array(names.length).fill(Number.NaN);
    for (let i = 0; i < values.length; i++) {
      const [owner, value] = [this.keys.get(3 * i + end), values.get(i)];
      if (Number.isNaN(gathered[owner])) gathered[owner] = value;
      if (Number.isNaN(value) || gathered[owner] === value) continue;
      throw reading.fault(
        this.keys.get(3 * i + 2),
        `${quote(names[owner])} has the ${what} ${value} here, but ${gathered[owner]} before`,
      );
    }
    const lacking = gathered.findIndex(Number.isNaN);
    if (lacking >= 0) throw reading.fault(undefined, `no row gives the ${what} of ${quote(names[lacking])}`);
    return gathered;
  }

  toRows(reading: Reading, firstMissing: number | undefined): PairDistances {
    const { keys, clients, facilities } = this;
    const costs = this.costs.toArray();
    reading.forbidMissing(costs, firstMissing);
    const loose: LoosePairs = {
      count: costs.length,
      client: (i) => keys.get(3 * i),
      facility: (i) => keys.get(3 * i + 1),
      distance: (i) => costs[i],
    };
    return intoRows(loose, facilities.names.length, clients.names.length, (earlier, later) => {
      const pair = `${quote(clients.names[loose.client(later)])}, ${quote(facilities.names[loose.facility(later)])}`;
      const cause = `the pair ${pair} is given twice, with the costs ${costs[earlier]} and ${costs[later]}; keep one`;
      return reading.fault(keys.get(3 * later + 2), cause);
    });
  }
}

/** One row a pair. Without a header the columns are client, facility and cost. A pair that is not listed is forbidden. */
export async function readPairs(table: Table, numbers: NumberReader, columns?: Columns): Promise<Draft> {
  const { reading } = table;
  const layout = findLayout(table, columns);
  const pairs = new PairList();
  await table.visitRows((row) => pairs.add(row, layout, table, numbers));
  if (pairs.costs.length === 0)
    throw reading.fault(columns?.header.line, "expected pairs below the header, found none");
  numbers.settle();

  for (const alike of [pairs.clients.lookalikes(), pairs.facilities.lookalikes()]) {
    if (alike)
      reading.warn(
        undefined,
        `took ${alike.map(quote).join(" and ")} for two places; if they are one, spell them alike`,
      );
  }
  const facilityNames = pairs.facilities.names;
  const costs = pairs.toRows(reading, numbers.firstMissing);
  const demands = layout.demand >= 0 ? pairs.gather(pairs.demands, 0, "demand", reading) : undefined;
  const openingCosts = layout.opening >= 0 ? pairs.gather(pairs.openings, 1, "opening cost", reading) : undefined;
  return {
    facilities: facilityNames.length,
    costs,
    demands,
    openingCosts,
    facilityNames,
    clientNames: pairs.clients.names,
  };
}
