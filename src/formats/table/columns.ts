import { RESPECT_CAPACITIES } from "../../model/capacities.js";
import { parseColumnChoice } from "../../model/column-choice.js";
import { quote, someNames } from "../../model/errors.js";
import type { OptionKey } from "../../model/options.js";
import { flag } from "../../model/settings.js";
import type { SideKind } from "../reading.js";
import { type Cell, filledCount, isEmpty, type Row, widthOf } from "./cells.js";
import { optionName, type Role, roleOf } from "./labels.js";
import { isValue } from "./number-text.js";
import { pointInCell } from "./place-cell.js";
import type { Table } from "./rows.js";
import { hasWord, isAmountLabel, isKeyLabel, isLeastLoad, roleByWords, withoutNetworkFields } from "./words.js";

const NAMING: readonly Role[] = ["name", "client", "facility", "origin", "destination"];
const OPTION_NAMES: Partial<Record<Role, string>> = {
  opening: "opening-cost",
  handling: "handling-cost",
  distance: "cost",
  time: "cost",
};

/** Roles with their labels, as a shell takes them. */
export function optionText(option: OptionKey, labels: Record<string, Cell>): string {
  const text = Object.entries(labels)
    .map(([role, label]) => `${role}=${label}`)
    .join(",");
  return flag(option, /^[\p{L}\p{N}_=,.:+-]+$/u.test(text) ? text : `"${text.replace(/["$`\\]/g, "\\$&")}"`);
}

function hasNumbers({ preview }: Table, column: number): boolean {
  return preview.some(({ cells }) => !isEmpty(cells[column]) && (isValue(cells[column]) || pointInCell(cells[column])));
}

/**
 * A header whose cells say what each column holds. What the user told counts first, then a label that is known as a
 * whole, and then one that is known by its words.
 */
export class TableColumns {
  readonly width: number;
  /** Whether every column taken so far had a label that is known as a whole. */
  arePlain = true;
  private readonly byLabel: (Role | undefined)[];
  private readonly byWords: (Role | undefined)[];
  private readonly used = new Set<number>();
  /** Those that are read for another purpose, and may still have a role. */
  readonly lent = new Set<number>();

  constructor(
    readonly header: Row,
    readonly told: ReadonlyMap<Role, number> = new Map(),
  ) {
    this.width = widthOf(header);
    const labels = withoutNetworkFields(header.cells.slice(0, this.width));
    labels.forEach((label, column) => {
      if (label === "" && !isEmpty(header.cells[column])) this.used.add(column);
    });
    const natural = labels.map((label) => roleOf(label));
    // Another column for the same end of a pair, such as its ID beside its name, goes with the one that was told.
    const ends = [...told.values()].map((column) => natural[column] ?? roleByWords(labels[column]));
    const isOverruled = (role: Role | undefined, column: number): boolean =>
      [...told.values()].includes(column) || (role !== "name" && NAMING.includes(role as Role) && ends.includes(role));
    const unlessOverruled = (role: Role | undefined, column: number): Role | undefined =>
      isOverruled(role, column) ? undefined : role;
    this.byLabel = natural.map(unlessOverruled);
    this.byWords = labels
      .map((label, column) => (natural[column] && natural[column] !== "total" ? undefined : roleByWords(label)))
      .map(unlessOverruled);
  }

  has(...roles: Role[]): boolean {
    return roles.some((role) => this.told.has(role) || this.byLabel.includes(role) || this.byWords.includes(role));
  }

  hasPlainly(role: Role): boolean {
    return this.byLabel.includes(role);
  }

  roleAt(column: number): Role | undefined {
    return this.byWords[column] ?? this.byLabel[column];
  }

  /** A column without a label goes by its number. */
  labelOf(column: number): Cell {
    return isEmpty(this.header.cells[column]) ? column + 1 : this.header.cells[column];
  }

  /** The free columns of these roles, the likeliest first. */
  candidates(roles: readonly Role[], byWords = true): number[] {
    const told = roles.flatMap((role) => this.told.get(role) ?? []);
    const withRole = (list: (Role | undefined)[]): number[] =>
      roles.flatMap((role) => [...list.keys()].filter((column) => list[column] === role && !this.used.has(column)));
    return told.length > 0 ? told.slice(0, 1) : [...withRole(this.byLabel), ...(byWords ? withRole(this.byWords) : [])];
  }

  /** The column of the first of these roles that the header has, or −1. It must have no rival. */
  take(table: Table, ...roles: Role[]): number {
    const found = this.candidates(roles);
    const isPlain = roles.includes(this.byLabel[found[0]] as Role);
    let rivals = isPlain ? found.filter((column) => this.byLabel[column] === this.byLabel[found[0]]) : found;
    const wholes = rivals.filter((column) => hasWord(this.header.cells[column], "whole"));
    const isOneMeasure = new Set(rivals.map((column) => this.roleAt(column))).size === 1;
    if (!isPlain && isOneMeasure && wholes.length === 1) rivals = wholes;
    return this.takeOnly(table, OPTION_NAMES[roles[0]] ?? roles[0], rivals);
  }

  /** By a known label, or else by a unit or a year. */
  takeDemand(table: Table): number {
    const known = this.take(table, "demand");
    const isAmount = (column: number): boolean =>
      isAmountLabel(this.header.cells[column]) && !this.isTold(column) && hasNumbers(table, column);
    return known >= 0 ? known : this.takeOnly(table, "demand", this.untaken().filter(isAmount));
  }

  isTold(column: number): boolean {
    return [...this.told.values()].includes(column);
  }

  private takeOnly(table: Table, name: string, rivals: readonly number[]): number {
    if (rivals.length <= 1) return this.use(table, name, rivals[0] ?? -1);
    const labels = rivals.slice(0, 4).map((column) => this.labelOf(column));
    const { columnsOption } = table.reading;
    const fix = columnsOption
      ? `, or give ${labels.map((label) => optionText(columnsOption, { [name]: label })).join(" or ")}`
      : "";
    throw table.reading.fault(
      this.header.line,
      `the columns ${labels.map(quote).join(" and ")} mean the same; keep one${fix}`,
    );
  }

  /** Marks a column as taken, and notes its role for the user. */
  use(table: Table, role: string, column: number, isFirst = false): number {
    if (column < 0) return column;
    this.arePlain &&= this.byLabel[column] !== undefined && this.byWords[column] === undefined;
    this.used.add(column);
    table.noteRole(role, this.labelOf(column), isFirst);
    return column;
  }

  /** The column with this label, if there is one. Nobody is then warned that it is ignored. */
  lend(table: Table, purpose: string, label: string): number | undefined {
    const column = columnOf(this.header, label);
    if (column < 0) return undefined;
    if (this.header.cells.filter((cell) => cell === this.header.cells[column]).length > 1)
      throw table.reading.fault(this.header.line, `${quote(label)} heads two columns; keep one`);
    if (!this.lent.has(column)) table.noteRole(purpose, this.labelOf(column));
    this.lent.add(column);
    return column;
  }

  /** Keeps a column from other roles, until it is clear which role it has. */
  reserve(column: number): void {
    this.used.add(column);
  }

  /** The columns that nobody took. */
  untaken(): number[] {
    return [...this.byLabel.keys()].filter((column) => !this.used.has(column));
  }

  unread(): string[] {
    return this.untaken().flatMap((column) => (isEmpty(this.header.cells[column]) ? [] : String(this.labelOf(column))));
  }

  /** The options that would give a role to each of these columns. */
  hintFor(table: Table, role: string, columns: readonly number[]): string | undefined {
    const option = table.reading.columnsOption;
    const choices = option && columns.slice(0, 4).map((column) => optionText(option, { [role]: this.labelOf(column) }));
    return choices?.join(" or ") || undefined;
  }

  /** The columns of numbers that nobody took. They may be a demand or a cost under a label that we do not know. */
  leftOver(table: Table): number[] {
    const { cells } = this.header;
    const mayCount = (column: number): boolean =>
      !isEmpty(cells[column]) &&
      !NAMING.includes(this.roleAt(column) as Role) &&
      !isKeyLabel(cells[column]) &&
      !this.lent.has(column) &&
      !this.isTold(column);
    return this.untaken().filter((column) => mayCount(column) && hasNumbers(table, column));
  }

  /** Warns of what was passed over. `lacking` are the values that nothing else gives. */
  warnOfIgnored(table: Table, lacking: { demand?: boolean; opening?: boolean } = {}): void {
    const { reading } = table;
    const { line } = this.header;
    for (const [role, column] of this.told) {
      if (this.used.has(column) || NAMING.includes(role)) continue;
      const option = optionText(reading.columnsOption ?? "columns", {
        [optionName(role)]: this.labelOf(column),
      });
      reading.warn(line, `${option} has no effect, since this table has no use for that role`);
    }
    const ignored = this.leftOver(table);
    if (ignored.length === 0) return;
    const hasCapacities = !reading.wantsCapacities && ignored.some((column) => this.roleAt(column) === "capacity");
    const fact = `ignored the column ${ignored.map((column) => quote(this.labelOf(column))).join(", ")}${hasCapacities ? `; ${RESPECT_CAPACITIES}` : ""}`;
    const unknown = ignored.filter(
      (column) => (this.roleAt(column) ?? "total") === "total" && !isLeastLoad(this.labelOf(column)),
    );
    const subject = unknown.length === 1 ? quote(this.labelOf(unknown[0])) : "one of them";
    const asDemand = lacking.demand ? this.hintFor(table, "demand", unknown) : undefined;
    if (lacking.opening)
      reading.openingHint = this.hintFor(
        table,
        "opening-cost",
        unknown.length > 0 ? unknown : ignored.filter((column) => this.roleAt(column) !== "capacity"),
      );
    if (asDemand === undefined) {
      reading.warn(
        line,
        reading.openingHint ? `${fact}; if ${subject} is the opening cost, give ${reading.openingHint}` : fact,
      );
      return;
    }
    const warning = `all clients weigh 1, since no column is known to be the demand: ${fact}; if ${subject} is the demand, give ${asDemand}`;
    reading.warnings.unshift(`${reading.place(line)}: ${warning}`);
  }
}

const sameLabel = (cell: Cell, label: string): boolean =>
  String(cell).normalize("NFC").toLowerCase() === label.normalize("NFC").toLowerCase();

function columnOf({ cells }: Row, label: string): number {
  const exact = cells.findIndex((cell) => String(cell) === label);
  return exact >= 0 ? exact : cells.findIndex((cell) => sameLabel(cell, label));
}

/** The header with the labels that the user named, if any were. It leaves the preview, as do the titles above it. */
export function takeToldHeader(table: Table): TableColumns | undefined {
  const { preview, reading } = table;
  const labels = [...(parseColumnChoice(reading.options.columns ?? {}) ?? [])];
  if (labels.length === 0) return undefined;
  const words = labels.map(([, label]) => label).filter((label) => !/^\d+$/.test(label));
  const widest = Math.max(...preview.map(widthOf));
  const first = preview.findIndex((row) => 2 * filledCount(row) > widest);
  const at = words.length > 0 ? preview.findIndex((row) => words.every((label) => columnOf(row, label) >= 0)) : first;
  const top = preview[at < 0 ? Math.max(0, first) : at];
  // Columns that are told by number may have no header, which shows by a first row like the second.
  const isHeader =
    words.length > 0 ||
    table.schema !== undefined ||
    top.cells.some((cell, column) => isValue(cell) !== isValue(preview[at + 1]?.cells[column] ?? cell));
  const header = isHeader ? top : { line: top.line, cells: Array.from({ length: widest }, (_, column) => column + 1) };
  const told = labels.map(([role, label]): [Role, number] => {
    const found = columnOf(header, label);
    const column = found < 0 && /^\d+$/.test(label) ? Number(label) - 1 : found;
    if (column >= 0 && column < widest) return [role.replace("-cost", "") as Role, column];
    const known = someNames(top.cells.filter((cell) => !isEmpty(cell)).map(String), 20);
    throw reading.fault(
      top.line,
      `${flag(reading.columnsOption ?? "columns")} names the column ${quote(label)}, but the columns are ${known}`,
    );
  });
  preview.splice(0, at + +isHeader);
  table.hasHeader = isHeader;
  return new TableColumns(header, new Map(told));
}

/** For a side file that lacks its values: how to say which column holds them. */
export function orChoose(table: Table, columns: TableColumns | undefined, kind: SideKind): string {
  const numbers = columns?.leftOver(table) ?? [];
  const hint = columns?.hintFor(table, kind === "demand" ? "demand" : "opening-cost", numbers);
  if (hint || numbers.length === 0) return hint ? `; or give ${hint}` : "";
  const labels = someNames(numbers.map((column) => String(columns?.labelOf(column))));
  return `; it has numbers under ${labels}${numbers.length > 1 ? ", so keep one of those, or give each choice a row as a site of its own" : ""}`;
}
