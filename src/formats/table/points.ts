import { placesAt } from "../../costs/assemble.js";
import { counted, quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import { NumberList } from "../number-list.js";
import type { Draft } from "../reading.js";
import type { Columns } from "./columns.js";
import { isTotal, roleOf } from "./labels.js";
import { isValue } from "./number-text.js";
import type { NumberReader } from "./numbers.js";
import { isEmpty, NameList, type Row, type Table } from "./rows.js";

export function isPointHeader(columns: Columns): boolean {
  return (columns.has("x") && columns.has("y")) || (columns.has("latitude") && columns.has("longitude"));
}

/** Columns; −1 where there is none. */
type Layout = Record<"name" | "x" | "y" | "demand" | "opening" | "kind", number> & { isGeographic: boolean };

function findLayout(table: Table, columns: Columns): Layout {
  const { reading, preview } = table;
  if (columns.has("z")) {
    const mend = "remove it, or give --input-format matrix if these are facilities";
    throw reading.fault(columns.header.line, `points have two coordinates, but there is a column z; ${mend}`);
  }
  const isGeographic = columns.has("latitude") && columns.has("longitude");
  const x = columns.take(table, isGeographic ? "longitude" : "x");
  const y = columns.take(table, isGeographic ? "latitude" : "y");
  const demand = columns.take(table, "demand");
  const opening = columns.take(table, "opening", "cost");
  let kind = columns.take(table, "kind");
  if (!preview.some(({ cells }) => ["client", "facility"].includes(roleOf(cells[kind]) ?? ""))) kind = -1;
  let name = columns.take(table, "name", "client", "facility");
  if (name < 0) name = columns.untaken().find((column) => column !== kind && !isValue(preview[0]?.cells[column])) ?? -1;
  columns.warnOfIgnored(table);
  return { name, x, y, demand, opening, kind, isGeographic };
}

class PointList {
  readonly clients: number[] = [];
  readonly facilities: number[] = [];
  readonly clientNames = new NameList();
  readonly facilityNames = new NameList();
  readonly lines: number[] = [];
  readonly x = new NumberList();
  readonly y = new NumberList();
  readonly demands = new NumberList();
  readonly openings = new NumberList();
  readonly idle: number[] = [];
  private readonly layout: Layout;
  private readonly table: Table;
  private readonly numbers: NumberReader;
  /** The names in a file of opening costs, which then says which rows are facilities. */
  private readonly named: Set<string> | undefined;

  constructor(layout: Layout, table: Table, numbers: NumberReader) {
    const { given } = table.reading;
    this.layout = layout;
    this.table = table;
    this.numbers = numbers;
    this.named =
      typeof given === "object" && given.names ? new Set(given.names.map((name) => name.normalize("NFC"))) : undefined;
  }

  add(row: Row): void {
    const { layout, table, numbers } = this;
    const { reading } = table;
    const point = this.lines.push(row.line) - 1;
    const name = layout.name >= 0 ? table.nameAt(row, layout.name, "a place") : String(point + 1);
    numbers.readRequired(row, layout.x, this.x, "a coordinate");
    numbers.readRequired(row, layout.y, this.y, "a coordinate");
    const hasDemand =
      layout.demand < 0 || !Number.isNaN(numbers.readOptional(row, layout.demand, this.demands, "a demand from 0", 0));
    const hasOpening =
      layout.opening < 0 || !Number.isNaN(numbers.readOptional(row, layout.opening, this.openings, "an opening cost"));

    const kind = this.kindOf(row);
    const isClient = hasDemand && kind !== "facility";
    const isFacility = (this.named?.has(name.normalize("NFC")) ?? hasOpening) && kind !== "client";
    if (isClient) {
      this.clients.push(point);
      this.clientNames.addNew(name, row.line, reading);
    }
    if (isFacility) {
      this.facilities.push(point);
      this.facilityNames.addNew(name, row.line, reading);
    }
    if (!isClient && !isFacility) this.idle.push(row.line);
    reading.checkSparseSize(row.line, this.facilities.length, this.clients.length);
  }

  /** x and y of each of these points. */
  placesOf(points: readonly number[]): number[] {
    const places: number[] = [];
    for (const point of points) {
      const [x, y] = [this.x.get(point), this.y.get(point)];
      places.push(x, y);
      if (!this.layout.isGeographic || (Math.abs(y) <= 90 && Math.abs(x) <= 360)) continue;
      const cause = `the latitude ${y} and longitude ${x} are no place on Earth; expected degrees, and a latitude within ±90`;
      throw this.table.reading.fault(this.lines[point], cause);
    }
    return places;
  }

  private kindOf(row: Row): "client" | "facility" | undefined {
    const cell = row.cells[this.layout.kind];
    const kind = roleOf(cell);
    if (kind === "client" || kind === "facility") return kind;
    if (isEmpty(cell) || /^both$/i.test(String(cell))) return undefined;
    throw this.table.reading.fault(row.line, `expected the type client, facility or both, found ${quote(cell)}`);
  }
}

/** One row a place. A row with an opening cost is a facility, and one with a demand a client. */
export async function readPoints(table: Table, numbers: NumberReader, columns: Columns): Promise<Draft> {
  const { reading } = table;
  const layout = findLayout(table, columns);
  const points = new PointList(layout, table, numbers);
  await table.visitRows((row) => {
    if (row.cells.some(isTotal)) return reading.warn(row.line, "left out a total row");
    table.checkWidth(row, columns.width);
    points.add(row);
  });
  numbers.settle();
  const { clients, facilities, idle } = points;
  if (clients.length === 0) throw reading.fault(undefined, "no row is a client; give some a demand");
  if (facilities.length === 0) throw reading.fault(undefined, "no row is a facility; give some an opening cost");
  if (idle.length > 0)
    reading.warn(idle[0], `left out ${counted(idle.length, "row")} with neither a demand nor an opening cost`);

  const kind = layout.isGeographic ? "geographic" : "planar";
  const coordinates: Coordinates = { kind, facilities: points.placesOf(facilities), clients: points.placesOf(clients) };
  return {
    facilities: facilities.length,
    costs: placesAt(coordinates),
    demands: layout.demand >= 0 ? Float64Array.from(clients, (point) => points.demands.get(point)) : undefined,
    openingCosts:
      layout.opening >= 0 ? Float64Array.from(facilities, (point) => points.openings.get(point)) : undefined,
    facilityNames: points.facilityNames.names,
    clientNames: points.clientNames.names,
    coordinates,
  };
}
