import type { PairDistances } from "../../costs/distances.js";
import { intoRows } from "../../costs/pair-list.js";
import { counted, quote, someNames } from "../../model/errors.js";
import { canonical, caseless } from "../../model/names.js";
import { NumberList } from "../number-list.js";
import type { Draft, Reading } from "../reading.js";
import { type ColumnBatch, isEmpty, type Row, writeNumbers } from "./cells.js";
import { optionText, type TableColumns } from "./columns.js";
import { isTotal } from "./labels.js";
import { NameList } from "./names.js";
import { findPairLayout, type PairLayout } from "./pair-layout.js";
import type { Table } from "./rows.js";

/** Once all rows are read: whether the names in other files show the ends to be the other way round. */
function areTurned({ clients, facilities }: PairList, reading: Reading): boolean | undefined {
  const lead = (side: "facilities" | "clients", spelling = canonical): number => {
    const named = reading.namesOf(side, spelling);
    const [first, second] = [clients, facilities].map(
      ({ names }) => names.filter((name) => named.has(spelling(name))).length,
    );
    return first - second;
  };
  const shown = lead("facilities") || -lead("clients") || lead("facilities", caseless) || -lead("clients", caseless);
  return shown === 0 ? undefined : shown > 0;
}

/** Settles which end is which, and notes it for the user. */
function settleEnds(pairs: PairList, layout: PairLayout, table: Table, columns: TableColumns): void {
  const shown = layout.isOpen ? areTurned(pairs, table.reading) : false;
  const [client, facility] = shown ? [layout.facility, layout.client] : [layout.client, layout.facility];
  if (shown) pairs.turn();
  const turned = optionText("columns", { client: columns.labelOf(facility), facility: columns.labelOf(client) });
  if (shown === undefined) table.reading.notes.push(`guessed which end is the client (else give ${turned})`);
  columns.use(table, "facility", facility, true);
  columns.use(table, "client", client, true);
}

/** The size is checked at each new name, and else this seldom. */
const ROWS_PER_CHECK = 256;
/** Room is made at once for the rows that a file announces, but for no more than these, since it may be wrong. */
const MOST_EXPECTED = 20_000_000;

function isTotalRow({ cells }: Row, { client, facility }: PairLayout): boolean {
  return [cells[client], cells[facility]].some((cell) => isEmpty(cell) || isTotal(cell)) && cells.some(isTotal);
}

/** Room for a run of rows. */
function runOf(length: number): { clients: Int32Array; facilities: Int32Array; costs: Float64Array } {
  return { clients: new Int32Array(length), facilities: new Int32Array(length), costs: new Float64Array(length) };
}

class PairList {
  clients = new NameList();
  facilities = new NameList();
  /** For each further column that names the facility, its cell for each. */
  aliases: string[][] = [];
  /** For each row: its client and its facility. */
  private readonly ends = [new NumberList(Int32Array), new NumberList(Int32Array)];
  /** Each pair that does not stand on the line after the last, and its line; and by how much lines now lead pairs. */
  private readonly jumps = new NumberList(Int32Array);
  private lineLead = Number.NaN;
  readonly costs = new NumberList();
  readonly distances = new NumberList();
  readonly demands = new NumberList();
  readonly openings = new NumberList();
  private run = runOf(0);

  add(row: Row, layout: PairLayout, table: Table): void {
    const { numbers } = table;
    const client = this.clients.knownAs(row.cells[layout.client]);
    const facility = this.facilities.knownAs(row.cells[layout.facility]);
    if ((client === undefined || facility === undefined) && isTotalRow(row, layout)) {
      table.reading.warn(row.line, "left out a total row");
      return;
    }
    table.checkWidth(row, layout.width);
    this.addEnds(
      client ?? this.clients.placeCell(row.cells[layout.client], table.nameAt(row, layout.client, "a client")),
      facility ?? this.addFacility(row, layout, table),
      row.line,
    );
    if (client === undefined || facility === undefined || this.costs.length % ROWS_PER_CHECK === 0)
      this.checkSize(row.line, table);
    numbers.readCost(row, layout.cost, this.costs);
    if (layout.distance >= 0) numbers.readDistance(row, layout.distance, this.distances);
    if (layout.demand >= 0) numbers.readOptional(row, layout.demand, this.demands, "a demand from 0", 0);
    if (layout.opening >= 0) numbers.readOptional(row, layout.opening, this.openings, "an opening cost");
    layout.siteColumns.read(row);
  }

  /** Adds rows for as long as they have two known names and a number. That spares making a `Row` of each. */
  addRun(
    { columns, firstLine, length, rowsLeft }: ColumnBatch,
    from: number,
    layout: PairLayout,
    table: Table,
  ): number {
    if (columns.length !== layout.width) return from;
    if (this.run.costs.length === 0)
      for (const list of [...this.ends, this.costs]) list.expect(Math.min(rowsLeft, MOST_EXPECTED));
    if (this.run.costs.length < length) this.run = runOf(length);
    const { clients, facilities, costs } = this.run;
    const named = this.clients.findRun(columns[layout.client], from, length, clients);
    const paired = this.facilities.findRun(columns[layout.facility], from, named, facilities);
    if (from === 0) writeNumbers(columns[layout.cost], length, costs);
    let end = from;
    while (end < paired && !Number.isNaN(costs[end])) end++;
    if (end === from) return from;
    this.noteLine(firstLine + from);
    this.ends[0].pushAll(clients.subarray(from, end));
    this.ends[1].pushAll(facilities.subarray(from, end));
    this.costs.pushAll(costs.subarray(from, end));
    this.checkSize(firstLine + end - 1, table);
    return end;
  }

  addEnds(client: number, facility: number, line: number): void {
    this.noteLine(line);
    this.ends[0].push(client);
    this.ends[1].push(facility);
  }

  /** Of the pair that is added next. */
  private noteLine(line: number): void {
    const { length } = this.ends[0];
    if (line - length === this.lineLead) return;
    this.lineLead = line - length;
    this.jumps.push(length);
    this.jumps.push(line);
  }

  private lineOf(pair: number): number {
    let at = this.jumps.length - 2;
    while (this.jumps.get(at) > pair) at -= 2;
    return this.jumps.get(at + 1) + pair - this.jumps.get(at);
  }

  private checkSize(line: number, { reading }: Table): void {
    reading.checkSparseSize(line, this.facilities.names.length, this.clients.names.length, this.costs.length);
  }

  private addFacility(row: Row, layout: PairLayout, table: Table): number {
    const known = this.facilities.names.length;
    const u = this.facilities.placeCell(row.cells[layout.facility], table.nameAt(row, layout.facility, "a site"));
    for (let i = 0; u === known && i < layout.aliases.length; i++) {
      this.aliases[i] ??= [];
      this.aliases[i].push(String(row.cells[layout.aliases[i]]));
    }
    return u;
  }

  /** Makes the clients the facilities, and the facilities the clients. */
  turn(): void {
    [this.clients, this.facilities, this.aliases] = [this.facilities, this.clients, []];
    this.ends.reverse();
  }

  /** A value that belongs to one end of the pair, and so must be the same wherever it is given. */
  gather(values: Float64Array, end: 0 | 1, what: string, reading: Reading): Float64Array {
    const { names } = end === 0 ? this.clients : this.facilities;
    const gathered = new Float64Array(names.length).fill(Number.NaN);
    for (let i = 0; i < values.length; i++) {
      const [owner, value] = [this.ends[end].get(i), values[i]];
      if (Number.isNaN(gathered[owner])) gathered[owner] = value;
      if (Number.isNaN(value) || gathered[owner] === value) continue;
      throw reading.fault(
        this.lineOf(i),
        `${quote(names[owner])} has the ${what} ${value} here, but ${gathered[owner]} before`,
      );
    }
    return gathered;
  }

  /** Like `gather`, for a value that each must have. */
  gatherAll(values: NumberList, end: 0 | 1, what: string, reading: Reading): Float64Array {
    const { names } = end === 0 ? this.clients : this.facilities;
    const gathered = this.gather(values.toArray(), end, what, reading);
    const lacking = gathered.findIndex(Number.isNaN);
    if (lacking >= 0) throw reading.fileFault(`no row gives the ${what} of ${quote(names[lacking])}`);
    return gathered;
  }

  /** The pairs of a place with itself, if the ends share names and no row gives such a pair. */
  unlistedLoops(): [client: number, facility: number][] {
    const { ends, clients, facilities } = this;
    const own = Int32Array.from(facilities.names, (name) => clients.find(name) ?? -1);
    const shared = [...own.keys()].filter((u) => own[u] >= 0);
    for (let i = 0; shared.length > 0 && i < ends[0].length; i++) if (own[ends[1].get(i)] === ends[0].get(i)) return [];
    return shared.map((u) => [own[u], u]);
  }

  /** Call it last, since it may reorder the lists. */
  toRows({ reading, numbers }: Table): PairDistances {
    const { clients, facilities } = this;
    const costs = this.costs.toArray();
    reading.forbidMissing(costs, numbers.firstMissing, numbers.dashes > 0);
    const lengths = this.distances.toArray();
    const missing = lengths.filter((length, i) => Number.isNaN(length) && costs[i] < Infinity).length;
    if (missing > 0)
      reading.warnOfFile(
        `${counted(missing, "pair has", "pairs have")} a cost and no distance, which is beyond any limit`,
      );
    const [client, facility] = this.ends.map((end) => end.toArray());
    // The pairs of a place with itself, which were added last, have no length listed.
    const lengthAt = (_: number, i: number): number => (Number.isNaN(lengths[i]) ? Infinity : (lengths[i] ?? 0));
    const loose = { client, facility, distance: costs, length: lengths.length > 0 ? costs.map(lengthAt) : undefined };
    return intoRows(loose, facilities.names.length, clients.names.length, (earlier, later) => {
      const pair = `${quote(clients.names[client[later]])}, ${quote(facilities.names[facility[later]])}`;
      const cause = `the pair ${pair} is given twice, with the costs ${costs[earlier]} and ${costs[later]}; keep one`;
      return reading.fault(this.lineOf(later), cause);
    });
  }
}

/** pgRouting leaves out the way from a place to itself, and means 0. Under other headers that is not known. */
function settleLoops(pairs: PairList, { header }: TableColumns, reading: Reading): void {
  const loops = pairs.unlistedLoops();
  if (["start_vid", "end_vid", "agg_cost"].every((label) => header.cells.includes(label))) {
    for (const [v, u] of loops) {
      pairs.addEnds(v, u, header.line);
      pairs.costs.push(0);
    }
    if (loops.length > 0) reading.notes.push("a place serves itself at 0, as pgRouting means it");
  } else if (2 * loops.length > pairs.facilities.names.length) {
    const names = someNames(loops.map(([v]) => pairs.clients.names[v]));
    reading.warnOfFile(
      `${counted(loops.length, "name stands", "names stand")} at both ends, but no row pairs a place with itself, so none can serve itself: ${names}; if they can, add those rows with the cost 0`,
    );
  }
}

/** One row a pair. A pair that is not listed is forbidden. `isGuess` says that the ends were given only by their order. */
export async function readPairs(table: Table, columns: TableColumns, isGuess = false): Promise<Draft> {
  const { reading } = table;
  const layout = await findPairLayout(table, columns, isGuess);
  const pairs = new PairList();
  const isBare = Math.max(layout.distance, layout.demand, layout.opening) < 0 && layout.siteColumns.areAbsent;
  await table.visitRows(
    (row) => pairs.add(row, layout, table),
    isBare ? (batch, from): number => pairs.addRun(batch, from, layout, table) : undefined,
  );
  if (pairs.costs.length === 0) throw reading.fault(columns.header.line, "expected pairs below the header, found none");
  settleEnds(pairs, layout, table, columns);
  table.settle();
  const shape = `a list of ${counted(pairs.costs.length, "pair")}`;
  settleLoops(pairs, columns, reading);

  for (const alike of [pairs.clients.lookalikes(), pairs.facilities.lookalikes()]) {
    if (alike)
      reading.warnOfFile(`took ${alike.map(quote).join(" and ")} for two places; if they are one, spell them alike`);
  }
  const facilityNames = pairs.facilities.names;
  const demands = layout.demand >= 0 ? pairs.gatherAll(pairs.demands, 0, "demand", reading) : undefined;
  const openingCosts = layout.opening >= 0 ? pairs.gatherAll(pairs.openings, 1, "opening cost", reading) : undefined;
  return {
    shape,
    facilities: facilityNames.length,
    demands,
    openingCosts,
    ...layout.siteColumns.values((values, what) => pairs.gather(values, 1, what, reading)),
    costs: pairs.toRows(table),
    facilityNames,
    facilityAliases: pairs.aliases,
    clientNames: pairs.clients.names,
  };
}
