// A table with one row a place, as it stands: whether a row is a client or a site is decided later.

import { counted, quote, someNames } from "../../model/errors.js";
import type { Attributes, Coordinates } from "../../model/instance.js";
import { flag } from "../../model/settings.js";
import { positions, positionsWhere, toList } from "../../runtime/memory.js";
import { inDegrees } from "../gis/places.js";
import type { CoordinateSystem, PlaceList } from "../gis/system.js";
import { NumberList } from "../number-list.js";
import type { SideKind } from "../reading.js";
import { type Axes, findAxes, settleKind, statedSystemOf } from "./axes.js";
import { type Cell, isEmpty, type Row, shownCell, UNREADABLE } from "./cells.js";
import type { TableColumns } from "./columns.js";
import { isTotal, type Role, roleOf, unguard } from "./labels.js";
import { areUnique, toldApart } from "./names.js";
import { isValue, meaningsOf } from "./number-text.js";
import { pointInCell } from "./place-cell.js";
import type { Table } from "./rows.js";
import { SiteColumns } from "./site-columns.js";

/** So many columns are kept that could name the rows, since only the whole file shows which is unique. */
const MOST_NAME_COLUMNS = 3;

/** How far, relatively, a total as it is shown may be from the true one. */
const ROUNDING = 1e-5;

/** An assignment has these anyway. */
const OWN_COLUMNS = /^(name|demand|opening cost)$/;

const NAMING: readonly Role[] = ["name", "client", "facility"];
/** A GIS gives every layer such a column. */
const ROW_COUNTER = /^(fid|ogc_fid|oid_?|objectid|gid)$/i;

export class PlaceRows {
  readonly lines: number[] = [];
  readonly axes: Axes;
  /** NaN where a cell is empty. Absent where there is no such column. */
  readonly demands: NumberList | undefined;
  readonly openings: NumberList | undefined;
  readonly siteColumns: SiteColumns;
  /** What a `type` column says of each row. */
  readonly kinds: ("client" | "facility" | undefined)[] = [];
  /** Each column that could name the rows, the likeliest first. */
  readonly nameColumns: { column: number; names: string[] }[];
  /** For a join with another file: those, and columns of IDs that name no row by themselves. */
  readonly keyColumns: { column: number; names: string[] }[];
  private system: CoordinateSystem | undefined;
  private kind: Coordinates["kind"] = "planar";
  /** The rows themselves, if their columns are to be kept. */
  private readonly rows: Row[] = [];
  /** The running sums of x, y and the demand, over so many rows. */
  private readonly sums = [0, 0, 0];
  private summed = 0;
  /** The SRID of the first point in WKT that had one. */
  private firstCode: string | undefined;
  private readonly x = new NumberList();
  private readonly y = new NumberList();
  private readonly at: Record<"demand" | "opening" | "kind", number>;

  /** Takes the columns of the `wanted` values, and ignores the others. */
  constructor(
    private readonly table: Table,
    private readonly columns: TableColumns,
    wanted: readonly SideKind[],
    isList: boolean,
  ) {
    this.axes = findAxes(table, columns);
    this.siteColumns = new SiteColumns(
      table,
      wanted.includes("opening") || wanted.includes("capacity") ? columns : undefined,
    );
    const demand = wanted.includes("demand") ? columns.takeDemand(table) : -1;
    // A cost that is known only by its words, such as "delivery_cost", is too doubtful to be taken for the opening cost.
    const roles: Role[] = columns.hasPlainly("cost") || columns.told.has("cost") ? ["opening", "cost"] : ["opening"];
    const opening = wanted.includes("opening") ? columns.take(table, ...roles) : -1;
    const saysKind = (column: number): boolean =>
      table.preview.some(({ cells }) => ["client", "facility"].includes(roleOf(cells[column]) ?? ""));
    this.at = { demand, opening, kind: columns.use(table, "type", columns.candidates(["kind"]).find(saysKind) ?? -1) };
    this.demands = demand < 0 ? undefined : new NumberList();
    this.openings = opening < 0 ? undefined : new NumberList();
    this.nameColumns = this.findNameColumns()
      .slice(0, MOST_NAME_COLUMNS)
      .map((column) => ({ column, names: [] }));
    const ids = isList && this.nameColumns.length === 0 ? columns.candidates(NAMING) : [];
    const keys = [...this.nameColumns, ...ids.slice(0, MOST_NAME_COLUMNS).map((column) => ({ column, names: [] }))];
    const isCounter = ({ column }: { column: number }): number => +ROW_COUNTER.test(String(columns.labelOf(column)));
    this.keyColumns = keys.sort((a, b) => isCounter(a) - isCounter(b));
  }

  async read(): Promise<this> {
    const { table, columns, axes } = this;
    this.system = await statedSystemOf(table, axes);
    await table.visitRows((row) => {
      if (row.cells.some(isTotal) && this.isTotalRow(row)) return table.reading.warn(row.line, "left out a total row");
      table.checkWidth(row, columns.width);
      this.add(row);
    });
    if (axes.kind === "geographic" || table.reading.options.coordinates === "degrees") table.numbers.trustPoints();
    table.numbers.settle();
    this.kind = settleKind(axes, this.system, this.x, this.y, table.reading);
    return this;
  }

  placesOf(rows: readonly number[]): PlaceList {
    const { system, kind, table } = this;
    const at: number[] = [];
    for (const row of rows) {
      const given = [this.x.get(row), this.y.get(row)] as const;
      const [x, y] = system?.kind === "converted" ? (inDegrees(system, ...given) ?? []) : given;
      at.push(x, y);
      if (kind === "planar" || (Math.abs(y) <= 90 && Math.abs(x) <= 360)) continue;
      const hint =
        this.axes.isSaid && table.reading.unit !== "feature"
          ? ""
          : `; if they are planar, give ${flag("coordinates", "plane")}`;
      const cause = `the latitude ${given[1]} and longitude ${given[0]} are no place on Earth; expected degrees, and a latitude within ±90`;
      throw table.reading.fault(this.lines[row], cause + hint);
    }
    const holds = system?.kind === "degrees" || kind === "planar";
    return { source: table.reading.name, kind, at, system: holds ? system : undefined };
  }

  /** The other columns of these rows, if they were kept. A GIS layer keeps all its properties. */
  attributesOf(rows: readonly number[]): Attributes[] | undefined {
    const { columns, axes } = this;
    if (this.rows.length === 0) return undefined;
    // Text that reads back as it was written is a number. A postcode with a leading 0 is not.
    const isNumber = (cell: Cell | undefined): boolean =>
      isEmpty(cell) || String(Number(cell)) === String(cell) || /^-?\d+\.\d{1,9}$/.test(String(cell));
    const others = toList(positions(columns.width))
      .filter((column) => column !== axes.x && column !== axes.y && !OWN_COLUMNS.test(String(columns.labelOf(column))))
      .map((column) => ({ column, type: this.rows.every(({ cells }) => isNumber(cells[column])) ? Number : String }));
    return rows.map((row) => {
      const { cells, properties } = this.rows[row];
      const values = others.map(({ column, type }) => [
        columns.labelOf(column),
        isEmpty(cells[column]) ? null : type(cells[column]),
      ]);
      return properties ?? Object.fromEntries(values);
    });
  }

  /** Names for each of some lists of rows, from the first column that is unique in all. Undefined without a column. */
  namesOf(lists: readonly (readonly number[])[], preferred = this.nameColumns): string[][] | undefined {
    const { table, columns } = this;
    const distinct = [...new Set(lists)];
    const picked = (names: string[], rows: readonly number[]): string[] =>
      rows.length === names.length ? names : rows.map((row) => names[row]);
    const isFilled = (names: string[]): boolean => !names.includes("");
    const unique = preferred.find(
      ({ names }) => isFilled(names) && distinct.every((rows) => areUnique(picked(names, rows))),
    );
    const chosen = unique ?? preferred.find(({ names }) => isFilled(names)) ?? preferred[0];
    if (chosen === undefined) return undefined;
    const unnamed = toList(positionsWhere(chosen.names.length, (row) => chosen.names[row] === ""));
    for (const row of unnamed) chosen.names[row] = String(row + 1);
    if (unnamed.length > 0)
      table.reading.notes.push(`${counted(unnamed.length, "place")} with no name got the number of its row`);
    columns.use(table, "name", chosen.column);
    if (unique !== undefined || areUnique(chosen.names)) return lists.map((rows) => picked(chosen.names, rows));
    const { names, repeated } = toldApart(chosen.names);
    const named = new Set([...table.reading.namesOf("facilities"), ...table.reading.namesOf("clients")]);
    const unclear = repeated.find((name) => named.has(name));
    if (unclear !== undefined)
      throw table.reading.fileFault(
        `the name ${quote(unclear)} appears twice, and another file refers to it; give each its own`,
      );
    const what = `${counted(repeated.length, "name comes", "names come")} more than once: ${someNames(repeated)}`;
    table.reading.warnOfFile(
      `${what}; each row is a place of its own, and the later ones are numbered, as in ${quote(`${repeated[0]} (2)`)}`,
    );
    return lists.map((rows) => picked(names, rows));
  }

  private findNameColumns(): number[] {
    const { columns, table } = this;

    const words = columns
      .untaken()
      .filter(
        (column) => !isValue(table.preview[0]?.cells[column]) && !pointInCell(table.preview[0].cells[column], true),
      );
    const told = NAMING.some((role) => columns.told.has(role));
    const plain = [...columns.candidates(NAMING, false), ...(told ? [] : words)];
    // Where all labels are plain ones, rows that have no other names go by their numbers.
    const goesByNumber = plain.length === 0 && columns.arePlain && table.reading.namesOf("facilities").size === 0;
    return [...new Set([...plain, ...(goesByNumber ? [] : columns.candidates(NAMING))])];
  }

  /** "Total" may be a brand. A row of totals has no place of its own, or holds the sums or means of those above. */
  private isTotalRow({ cells, properties }: Row): boolean {
    const { axes, sums, demands } = this;
    const { length: count } = this.lines;
    if (properties !== undefined) return false;
    if (axes.x === axes.y) return pointInCell(cells[axes.x], true) === undefined;
    for (; this.summed < count; this.summed++)
      for (const [i, list] of [this.x, this.y, demands].entries()) sums[i] += list?.get(this.summed) || 0;
    const [x, y, demand] = [axes.x, axes.y, this.at.demand].map((column) => {
      const { point, comma } = meaningsOf(String(cells[column] ?? "")) ?? {};
      return point ?? comma ?? Number.NaN;
    });
    const isNear = (value: number, wanted: number): boolean => Math.abs(value - wanted) <= ROUNDING * Math.abs(wanted);
    const holdsSums = (divisor: number): boolean => isNear(x, sums[0] / divisor) && isNear(y, sums[1] / divisor);
    const sumsDemand = demand > 0 && isNear(demand, sums[2]);
    return (
      !Number.isFinite(x + y) || (x === 0 && y === 0) || (count > 1 && (holdsSums(1) || holdsSums(count) || sumsDemand))
    );
  }

  private add(row: Row): void {
    const { table, at, axes } = this;
    const { numbers } = table;
    table.reading.checkSparseSize(row.line, 1, this.lines.push(row.line) >> 1);
    if (table.reading.options.keepsAttributes) this.rows.push(row);
    for (const { column, names } of this.keyColumns) {
      const cell = row.cells[column];
      names.push(isEmpty(cell) || String(cell)[0] === UNREADABLE ? "" : unguard(String(cell)));
    }
    if (axes.x === axes.y) this.addPoint(row);
    else {
      numbers.readRequired(row, axes.x, this.x, "a coordinate");
      numbers.readRequired(row, axes.y, this.y, "a coordinate");
    }
    if (this.demands) numbers.readOptional(row, at.demand, this.demands, "a demand from 0", 0);
    if (this.openings) numbers.readOptional(row, at.opening, this.openings, "an opening cost");
    this.siteColumns.read(row);
    if (at.kind >= 0) this.kinds.push(this.kindOf(row));
  }

  private addPoint({ cells, line }: Row): void {
    const point = pointInCell(cells[this.axes.x], true);
    if (point === undefined)
      throw this.table.reading.fault(
        line,
        `column ${this.axes.x + 1}: expected a point, found ${shownCell(cells[this.axes.x])}`,
      );
    this.firstCode ??= point.system;
    if ((point.system ?? this.firstCode) !== this.firstCode)
      throw this.table.reading.fault(
        line,
        `its SRID is ${point.system}, after ${this.firstCode}; put all in one coordinate system`,
      );
    const isTurned = this.axes.isTurned && !point.isWkt;
    this.x.push(isTurned ? point.second : point.first);
    this.y.push(isTurned ? point.first : point.second);
  }

  private kindOf(row: Row): "client" | "facility" | undefined {
    const cell = row.cells[this.at.kind];
    const kind = roleOf(cell);
    if (kind === "client" || kind === "facility") return kind;
    if (isEmpty(cell) || /^both$/i.test(String(cell))) return undefined;
    throw this.table.reading.fault(row.line, `expected the type client, site or both, found ${shownCell(cell)}`);
  }
}
