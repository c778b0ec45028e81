import { RESPECT_CAPACITIES } from "../../model/capacities.js";
import { counted, quote } from "../../model/errors.js";
import { canonical, caseless } from "../../model/names.js";
import { flag } from "../../model/settings.js";
import { positions, toList } from "../../runtime/memory.js";
import { NumberList } from "../number-list.js";
import { noteOrientation } from "../orientation.js";
import type { Draft, Reading } from "../reading.js";
import { type Cell, isEmpty, type Row } from "./cells.js";
import type { TableColumns } from "./columns.js";
import { optionName, type Role, roleOf } from "./labels.js";
import { checkIsMatrix } from "./matrix-evidence.js";
import { findMatrixLayout, holdsOnlyWords, LEFT_OUT, type MatrixLayout } from "./matrix-layout.js";
import { NameList } from "./names.js";
import type { NumberReader } from "./numbers.js";
import type { Table } from "./rows.js";
import { CapacityCells } from "./site-columns.js";
import { isLeastLoad, roleByWords } from "./words.js";

/** The rows, or the columns, of a matrix. */
class MatrixSide {
  count = 0;
  readonly names = new NameList();
  /** One for each member, where the table gives them. */
  opening: NumberList | undefined;
  demand: NumberList | undefined;
  handling: NumberList | undefined;
  capacities: CapacityCells | undefined;
}

const WHAT = { opening: "an opening cost", demand: "a demand from 0", handling: "a handling cost" };
const LEAST = { opening: -Infinity, demand: 0, handling: -Infinity };
type ListRole = keyof typeof WHAT;

const isListRole = (role: Role | undefined): role is ListRole => role !== undefined && role in WHAT;

class MatrixCells {
  readonly rows = new MatrixSide();
  readonly columns = new MatrixSide();
  /** Row after row. */
  readonly values = new NumberList();
  private readonly costColumns: number[] = [];
  private readonly spacers: number[] = [];
  private readonly extraColumns: [ListRole, number][] = [];
  private capacityColumn = -1;
  private readonly numbers: NumberReader;

  constructor(
    private readonly layout: MatrixLayout,
    private readonly table: Table,
    keys: readonly number[],
  ) {
    this.numbers = table.numbers;
    for (let column = +layout.hasLabels; column < layout.width; column++) {
      const label = layout.header?.cells[column];
      if (!keys.includes(column)) this.addColumn(column);
      else if (label !== LEFT_OUT)
        table.reading.warn(
          layout.header?.line,
          `left out the column ${quote(label)}: an ID, a rank or a code is no cost`,
        );
    }
    this.columns.count = this.costColumns.length;
  }

  addRow(row: Row): void {
    const { layout, table, numbers, rows } = this;
    const role = layout.hasLabels ? this.roleOf(row.cells[0]) : undefined;
    if (role === "capacity") {
      const cells = this.newCapacities(this.columns, "row", row.cells[0], row.line);
      for (const column of this.costColumns) cells.read(row, column);
      return;
    }
    if (this.isLeftOut(role, "row", row.cells[0], row.line)) return;
    table.checkWidth(row, layout.width);
    const stray = this.spacers.find((column) => !isEmpty(row.cells[column]));
    if (stray !== undefined)
      throw table.reading.fault(row.line, `column ${stray + 1} has content but no name in the header`);

    if (isListRole(role)) {
      const list = this.newList(this.columns, role, row.line);
      table.noteRole(optionName(role), row.cells[0]);
      for (const column of this.costColumns) numbers.readRequired(row, column, list, WHAT[role], LEAST[role]);
      return;
    }
    table.reading.checkSize(row.line, this.columns.count, ++rows.count);
    if (layout.hasLabels) rows.names.addNew(table.nameAt(row, 0, "this row"), row.line, table.reading);
    for (const [extra, column] of this.extraColumns) {
      numbers.readRequired(row, column, rows[extra] as NumberList, WHAT[extra], LEAST[extra]);
    }
    rows.capacities?.read(row, this.capacityColumn);
    for (const column of this.costColumns) numbers.readCost(row, column, this.values);
  }

  private addColumn(column: number): void {
    const { table, layout } = this;
    const { header } = layout;
    const label = header?.cells[column];
    const role = this.roleOf(label);
    if (header === undefined || (!table.hasHeader && typeof label === "number")) this.costColumns.push(column);
    else if (isEmpty(label)) this.spacers.push(column);
    else if (isListRole(role)) {
      this.newList(this.rows, role, header.line);
      this.extraColumns.push([role, column]);
      if (!layout.isTold) table.noteRole(optionName(role), label as Cell);
    } else if (role === "capacity") {
      this.newCapacities(this.rows, "column", label as Cell, header.line);
      this.capacityColumn = column;
    } else if (role !== "total" && holdsOnlyWords(table, column)) {
      table.reading.warn(header.line, `left out the column ${quote(label)}: it holds words, not costs`);
    } else if (!this.isLeftOut(role, "column", label, header.line)) {
      this.costColumns.push(column);
      this.columns.names.addNew(table.nameAt(header, column, "this column"), header.line, table.reading);
    }
  }

  /** A label that only its words show to be a capacity may be a name, unless capacities are looked for. */
  private roleOf(label: Cell | undefined): Role | undefined {
    return (
      roleOf(label) ??
      (this.table.reading.wantsCapacities && roleByWords(label) === "capacity" ? "capacity" : undefined)
    );
  }

  private isLeftOut(role: Role | undefined, what: string, label: Cell | undefined, line: number): boolean {
    const kind = role === "total" ? "a total" : isLeastLoad(label) ? "a least load" : undefined;
    if (kind) this.table.reading.warn(line, `left out the ${what} ${quote(label)}: ${kind} is no client or site`);
    return kind !== undefined;
  }

  private newCapacities(side: MatrixSide, what: string, label: Cell, line: number): CapacityCells {
    const { table } = this;
    const { reading } = table;
    if (!reading.wantsCapacities)
      reading.warn(line, `left out the ${what} ${quote(label)}: capacities are ignored; ${RESPECT_CAPACITIES}`);
    else if (this.rows.capacities ?? this.columns.capacities)
      throw reading.fault(line, "the capacities are given twice; keep one set");
    else if (!this.layout.isTold || what === "row") table.noteRole("capacity", label);
    side.capacities = new CapacityCells(table);
    return side.capacities;
  }

  private newList(side: MatrixSide, role: ListRole, line: number): NumberList {
    if (this.rows[role] || this.columns[role]) {
      throw this.table.reading.fault(
        line,
        `the ${role === "demand" ? "demands" : `${role} costs`} are given twice; keep one set`,
      );
    }
    side[role] = new NumberList();
    return side[role];
  }
}

/** Whether the rows are facilities, and what shows that. Clients are rows unless something shows otherwise. */
function findOrientation(
  { rows, columns }: MatrixCells,
  { header, isTold }: MatrixLayout,
  reading: Reading,
): [boolean, string | undefined] {
  const byRows = rows.opening ?? columns.demand;
  const byColumns = columns.opening ?? rows.demand;
  const told = reading.options.rows;
  if (byRows && byColumns)
    throw reading.fileFault(
      "the opening costs and the demands run the same way, but one is for sites and one for clients",
    );
  if (byRows || byColumns) {
    const reason = `as the ${(rows.opening ?? columns.opening) ? "opening costs" : "demands"} show`;
    if (told === (byRows ? "clients" : "facilities"))
      throw reading.fileFault(
        `${flag("rows")} ${told} cannot be: the rows are ${byRows ? "facilities" : "clients"}, ${reason}`,
      );
    return [byRows !== undefined, reason];
  }
  if (told !== undefined) return [told === "facilities", "as told"];
  if (reading.wantsCapacities && (rows.capacities ?? columns.capacities))
    return [!!rows.capacities, "as the capacities show"];
  const corner = roleOf(String(header?.cells[0]).split(/[/\\]/)[0]);
  if (isTold && (corner === "client" || corner === "facility")) return [corner === "facility", "as told"];
  const lead = (side: "facilities" | "clients", spelling = canonical): number => {
    const named = reading.namesOf(side, spelling);
    const [inRows, inColumns] = [rows, columns].map(
      ({ names: { names } }) => names.filter((name) => named.has(spelling(name))).length / (names.length || 1),
    );
    return inRows - inColumns;
  };
  const shown = lead("facilities") || -lead("clients") || lead("facilities", caseless) || -lead("clients", caseless);
  if (shown !== 0) return [shown > 0, "as the names in the other file show"];
  if (corner === "facility")
    reading.warn(header?.line, `took the rows for sites, because their column is labelled ${quote(header?.cells[0])}`);
  return [corner === "facility", corner === "client" || corner === "facility" ? "as their label says" : undefined];
}

/** A table of distances often has a dash where a place meets itself. That is no distance, and not no way. */
function settleDiagonal({ rows, columns, values }: MatrixCells, { numbers, reading }: Table): void {
  const cells = toList(positions(rows.count)).map(
    (row) =>
      row * columns.count +
      (rows.names.names.length > 0 ? (columns.names.find(rows.names.names[row]) ?? Number.NaN) : row),
  );
  if (
    numbers.dashes !== rows.count ||
    rows.count !== columns.count ||
    !cells.every((cell) => cell >= 0 && Number.isNaN(values.get(cell)))
  )
    return;
  for (const cell of cells) values.set(cell, 0);
  reading.warnOfFile("read the dashes where a place meets itself as 0; to forbid those pairs, write inf");
}

/** One facility is no problem to solve, so a lone column is more likely some other list. */
function refuseLoneColumn({ rows, columns }: MatrixCells, { header }: MatrixLayout, reading: Reading): void {
  const { given, options } = reading;
  const isMeant =
    columns.opening ??
    rows.opening ??
    options.rows ??
    (typeof given === "object" ? given.count === 1 || undefined : undefined);
  if (columns.count > 1 || isMeant || options.inputFormat === "matrix" || roleOf(header?.cells[0]) === "client") return;
  const fix = `write a row for each client and a column for each site; or if there is one site, give ${flag("rows")} clients`;
  throw reading.fileFault(`it has a single column of ${counted(rows.count, "number")}, which is no matrix; ${fix}`);
}

/** A total under a label that we do not know would be served as one more client. */
function warnOfHiddenTotal({ values, rows, columns }: MatrixCells, reading: Reading): void {
  const lastIsSum = (count: number, others: number, at: (i: number, other: number) => number): boolean => {
    for (let other = 0; other < others; other++) {
      let sum = 0;
      for (let i = 0; i < count - 1; i++) sum += at(i, other);
      if (!(Math.abs(sum - at(count - 1, other)) < 1e-6 * Math.abs(sum))) return false;
    }
    return count > 3 && others > 1;
  };
  const isRow = lastIsSum(rows.count, columns.count, (row, column) => values.get(row * columns.count + column));
  const isColumn = lastIsSum(columns.count, rows.count, (column, row) => values.get(row * columns.count + column));
  if (!isRow && !isColumn) return;
  reading.warnOfFile(
    `the last ${isRow ? "row" : "column"} is the sum of the others, but was kept; if it is a total, label it Total`,
  );
}

/** A cost for each client and facility, with or without names, opening costs and demands. */
export async function readMatrix(table: Table, told?: TableColumns): Promise<Draft> {
  const { reading, numbers } = table;
  const layout = findMatrixLayout(table, told);
  if (layout.hasLabels && layout.header && !told)
    table.noteRole("name", isEmpty(layout.header.cells[0]) ? 1 : layout.header.cells[0]);
  const matrix = new MatrixCells(layout, table, await checkIsMatrix(table, layout));
  await table.visitRows((row) => matrix.addRow(row));
  const { rows, columns, values } = matrix;
  if (values.length === 0) throw reading.fileFault("expected a matrix of costs, found none");
  table.settle();
  refuseLoneColumn(matrix, layout, reading);
  if (numbers.dashes > 0) settleDiagonal(matrix, table);
  warnOfHiddenTotal(matrix, reading);

  const [isTransposed, reason] = findOrientation(matrix, layout, reading);
  noteOrientation(reading, isTransposed, reason);
  const [clients, facilities] = isTransposed ? [columns, rows] : [rows, columns];
  if (clients.handling ?? (reading.wantsCapacities ? clients.capacities : undefined))
    throw reading.fileFault(
      `the ${clients.handling ? "handling costs" : "capacities"} run along the clients; expected one for each site`,
    );
  const costs = reading.matrix(undefined, facilities.count, clients.count);
  const [rowStride, columnStride] = isTransposed ? [1, rows.count] : [columns.count, 1];
  for (let row = 0, cell = 0; row < rows.count; row++) {
    for (let column = 0; column < columns.count; column++)
      costs[row * rowStride + column * columnStride] = values.get(cell++);
  }
  reading.forbidMissing(costs, numbers.firstMissing, numbers.dashes > 0);
  const namesOf = ({ names }: MatrixSide): string[] | undefined => (names.names.length > 0 ? names.names : undefined);
  return {
    shape: "a matrix",
    facilities: facilities.count,
    costs,
    demands: clients.demand?.toArray(),
    openingCosts: facilities.opening?.toArray(),
    capacities: facilities.capacities?.values()?.map((value) => (Number.isNaN(value) ? Infinity : value)),
    handlingCosts: facilities.handling?.toArray(),
    facilityNames: namesOf(facilities),
    clientNames: namesOf(clients),
  };
}
