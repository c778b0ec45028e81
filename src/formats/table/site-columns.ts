import { quote } from "../../model/errors.js";
import { meaningOf } from "../../model/questions.js";
import { CLOSED, FREE, OPEN } from "../../model/selection.js";
import { NumberList } from "../number-list.js";
import type { SiteLists } from "../reading.js";
import { type Cell, isEmpty, type Row, shownCell, yesOrNo } from "./cells.js";
import type { TableColumns } from "./columns.js";
import { LimitColumnReader } from "./limit-columns.js";
import type { NumberReader } from "./numbers.js";
import type { Table } from "./rows.js";

// What a table may say of each facility beside its opening cost: its capacity, its handling cost, its status, and what limits ask about.
/** The capacities of one table. An empty cell is no limit. Unless they were asked for, no fault in them stops the reading. */
export class CapacityCells {
  private readonly list = new NumberList();
  private readonly numbers: NumberReader;
  private isFaulty = false;

  constructor(private readonly table: Table) {
    this.numbers = table.reading.wantsCapacities ? table.numbers : table.numbers.apart();
  }

  read(row: Row, column: number): void {
    this.guarded(() => this.numbers.readLimit(row, column, this.list, "a capacity from 0"));
  }

  /** NaN where a cell is empty. Call it once the table is settled. */
  values(): Float64Array | undefined {
    this.guarded(() => this.numbers.settle(this.table.numbers));
    return this.isFaulty ? undefined : this.list.toArray();
  }

  private guarded(step: () => void): void {
    try {
      if (!this.isFaulty) step();
    } catch (error) {
      if (this.table.reading.wantsCapacities) throw error;
      this.isFaulty = true;
    }
  }
}

/** The words for FREE, OPEN and CLOSED. */
const STATUS_WORDS = [
  /^(candidate|potential|proposed|planned|new|optional|free|-)$/i,
  /^(open|existing|required)$/i,
  /^closed$/i,
];

/** Under such a label, yes does not mean that a site stays open. */
const OTHER_QUESTION = /new|candidate|potential|propos|option|avail|allow|eligib|feasib|possib|includ/i;
const SAYS_CLOSED = /clos|exclu|forbid/i;
const SAYS_EXISTING = /exist|current|required|mandatory|forced|must|keep|^(is.?)?open(ed)?\W*$/i;

/** −1 if the cell does not say. Yes and no answer what the column's label asks. */
function statusIn(cell: Cell, label: string): number {
  const answer = yesOrNo(cell);
  if (answer === undefined || OTHER_QUESTION.test(label))
    return STATUS_WORDS.findIndex((words) => words.test(String(cell)));
  return answer ? (SAYS_CLOSED.test(label) ? CLOSED : OPEN) : FREE;
}

/** A column that marks sites as open or closed fixes them only once it is named. */
function warnOfStatuses(table: Table, columns: TableColumns): void {
  const { preview, reading } = table;
  for (const column of columns.untaken()) {
    if (columns.lent.has(column)) continue;
    const label = String(columns.labelOf(column));
    if (columns.roleAt(column) !== "status" && !SAYS_EXISTING.test(label) && !SAYS_CLOSED.test(label)) continue;
    const statuses = preview.flatMap(({ cells }) => (isEmpty(cells[column]) ? [] : statusIn(cells[column], label)));
    if (statuses.includes(-1) || statuses.every((status) => status === FREE)) continue;
    const fix = columns.hintFor(table, "status", [column]);
    reading.warn(
      columns.header.line,
      `the column ${quote(label)} fixes no site${fix ? `; for that, give ${fix}` : ""}`,
    );
    columns.reserve(column);
  }
}

/** Those columns of a table with a row for each facility, or for each pair. */
export class SiteColumns {
  private readonly capacity: number;
  private readonly handling: number;
  private readonly capacities: CapacityCells;
  private readonly status: number;
  private readonly statusLabel: string;
  private readonly isStatusTold: boolean;
  private readonly isStatusSought: boolean;
  private statuses: number[] | undefined = [];
  private readonly handlingCosts = new NumberList();
  private readonly limits: LimitColumnReader;

  constructor(
    private readonly table: Table,
    columns: TableColumns | undefined,
  ) {
    const { wantsCapacities, options } = table.reading;
    const [found = -1, rival] = columns?.candidates(["capacity"]) ?? [];
    const isUsed = wantsCapacities && (options.capacities === undefined || columns?.told.has("capacity"));
    this.capacity = isUsed ? (columns?.take(table, "capacity") ?? -1) : rival === undefined ? found : -1;
    this.handling = columns?.take(table, "handling") ?? -1;
    this.isStatusTold = columns?.told.has("status") === true;
    const isSought = this.isStatusTold || (meaningOf(options.method).closesTheRest === true && !options.open);
    this.status = (isSought ? columns?.take(table, "status") : columns?.candidates(["status"])[0]) ?? -1;
    this.isStatusSought = isSought;
    this.statusLabel = String(columns?.labelOf(this.status));
    this.limits = new LimitColumnReader(table, columns);
    if (columns && !isSought) warnOfStatuses(table, columns);
    this.capacities = new CapacityCells(table);
  }

  /** Whether the column is one of these. */
  has(column: number): boolean {
    return column === this.capacity || column === this.handling || (column === this.status && this.isStatusSought);
  }

  private readStatus({ cells, line }: Row): void {
    const cell = cells[this.status];
    const status = isEmpty(cell) ? Number.NaN : statusIn(cell, this.statusLabel);
    if (status === -1 && this.isStatusSought)
      throw this.table.reading.fault(
        line,
        `expected the status open, existing, closed or candidate, found ${shownCell(cell)}`,
      );
    if (status === -1) this.statuses = undefined;
    this.statuses?.push(status);
  }

  /** Whether `read` has nothing to do. */
  get areAbsent(): boolean {
    return Math.max(this.status, this.capacity, this.handling) < 0 && this.limits.isIdle;
  }

  read(row: Row): void {
    if (this.status >= 0) this.readStatus(row);
    this.limits.read(row);
    if (this.capacity >= 0) this.capacities.read(row, this.capacity);
    if (this.handling >= 0) this.table.numbers.readOptional(row, this.handling, this.handlingCosts, "a handling cost");
  }

  /** `gather` turns a value for each row, with NaN for an empty cell, into one for each facility. */
  values(gather: (values: Float64Array, what: string) => Float64Array = (values) => values): SiteLists {
    const listed = (values: Float64Array | undefined, what: string, empty: number): Float64Array | undefined =>
      values && gather(values, what).map((value) => (Number.isNaN(value) ? empty : value));
    const lenient = (values: () => Float64Array | undefined, isWanted: boolean): Float64Array | undefined => {
      try {
        return values();
      } catch (error) {
        if (isWanted) throw error;
        return undefined;
      }
    };
    const statuses = this.status < 0 ? undefined : this.statuses && Float64Array.from(this.statuses);
    return {
      limitColumns: this.limits.values(gather),
      handlingCosts: listed(this.handling < 0 ? undefined : this.handlingCosts.toArray(), "handling cost", 0),
      capacities: lenient(
        () => listed(this.capacity < 0 ? undefined : this.capacities.values(), "capacity", Infinity),
        this.table.reading.wantsCapacities,
      ),
      [this.isStatusTold ? "statuses" : "foundStatuses"]: lenient(
        () => listed(statuses, "status", FREE),
        this.isStatusSought,
      ),
    };
  }
}
