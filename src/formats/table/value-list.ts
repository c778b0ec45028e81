import { positions, toList } from "../../runtime/memory.js";
import { NumberList } from "../number-list.js";
import { SIDE_VALUES, type SideKind, type SideList } from "../reading.js";
import { filledCount, isEmpty, type Row, widthOf } from "./cells.js";
import { orChoose, TableColumns } from "./columns.js";
import { holdsNumbers } from "./ends.js";
import { isTotal, type Role, roleOf, unguard } from "./labels.js";
import { areUnique, NameList } from "./names.js";
import { isEntry, isValue } from "./number-text.js";
import type { Table } from "./rows.js";
import { SiteColumns } from "./site-columns.js";
import { isLeastLoad, roleByWords } from "./words.js";

/** A row of costs, alone or under a row of names, as rows of a name and a cost. Undefined if it is not that. */
function turnedUpright(rows: readonly Row[], role: Role): Row[] | undefined {
  const [names, costs] = rows.length === 1 ? [undefined, rows[0]] : rows;
  if (rows.length > 2) return undefined;
  const from = +(roleOf(costs.cells[0]) === role);
  const values = costs.cells.slice(from, widthOf(costs));
  if (values.length < 2 || !values.every(isValue)) return undefined;
  if (
    names &&
    values.length === 2 &&
    from === 0 &&
    (names.cells.every(isValue) || names.cells.some((cell) => roleOf(cell) ?? roleByWords(cell)))
  )
    return undefined;
  return values.map((value, i) => ({ line: costs.line, cells: names ? [names.cells[from + i], value] : [value] }));
}

interface ListLayout {
  /** Columns that could name the rows, the likeliest first. */
  names: number[];
  /** −1 for sites without opening costs. */
  value: number;
  width: number;
  siteColumns?: SiteColumns;
  unread?: string[];
}

const NAMING: Record<SideKind, Role[]> = {
  opening: ["facility", "name", "destination", "origin"],
  sites: ["facility", "name", "destination", "origin"],
  capacity: ["facility", "name", "destination", "origin"],
  demand: ["client", "name", "origin", "destination"],
};

/** Takes the header, if there is one, out of the preview. */
function takeHeader({ preview, schema }: Table, width: number, kind: SideKind): TableColumns | undefined {
  if (schema) return new TableColumns(preview.shift() as Row);
  const hasNoNumber = (row: Row): boolean => !row.cells.slice(+(width > 1)).some(isEntry);
  const labelsIn = (row: Row): number => row.cells.filter((cell) => roleOf(cell) ?? roleByWords(cell)).length;
  // A list of sites may have no number at all, and then only a known label shows a header.
  if (kind === "sites" && (width === 1 || preview.every(hasNoNumber))) {
    const at = preview.findIndex((row) => width === 1 || filledCount(row) > 1);
    return at >= 0 && labelsIn(preview[at]) > 0 ? new TableColumns(preview.splice(0, at + 1)[at]) : undefined;
  }
  // Above the header stand only titles, which fill one cell.
  const isTitle = (row: Row): boolean => filledCount(row) < 2 && (width === 1 || !isEmpty(row.cells[0]));
  let header: Row | undefined;
  while (preview.length > 1 && hasNoNumber(preview[0]) && (header === undefined || isTitle(header)))
    header = preview.shift();
  return header && new TableColumns(header);
}

function findLayout(table: Table, kind: SideKind, told: TableColumns | undefined): ListLayout {
  const { preview, reading } = table;
  const width = Math.max(...preview.map(widthOf), told?.width ?? 0);
  const columns = told ?? takeHeader(table, width, kind);
  if (columns !== undefined) table.dropUnits();
  const siteColumns = new SiteColumns(table, kind === "sites" || kind === "opening" ? columns : undefined);
  const roles: Role[] = kind === "capacity" ? [kind] : ["opening", "cost"];
  const labelled = (kind === "demand" ? columns?.takeDemand(table) : columns?.take(table, ...roles)) ?? -1;
  const last = width - 1;
  // A label that is not known may be that of a capacity, so among sites only a bare list has its costs by position.
  const isByPosition =
    labelled < 0 &&
    width <= 2 &&
    !isLeastLoad(columns?.labelOf(last)) &&
    (kind === "sites"
      ? !columns && holdsNumbers(table, last) && width > 1
      : !columns?.roleAt(last) || columns.roleAt(last) === "total");
  const value = isByPosition ? last : labelled;
  if (value < 0 && kind !== "sites") {
    const what = SIDE_VALUES[kind];
    throw reading.fault(
      columns?.header.line ?? preview[0].line,
      `expected a name and a number in each row, or a column labelled "${what}"${orChoose(table, columns, kind)}`,
    );
  }
  if (isByPosition) columns?.use(table, SIDE_VALUES[kind].replace(" ", "-"), value);
  const others = toList(positions(width)).filter((column) => column !== value && !siteColumns.has(column));
  const found = columns?.candidates(NAMING[kind]) ?? [];
  const isTold = NAMING[kind].some((role) => told?.told.has(role));
  const names = isTold
    ? found
    : [...new Set([...found, ...others.slice(0, 1), ...others.filter((column) => !holdsNumbers(table, column))])];
  columns?.use(table, "name", names[0] ?? -1);
  const unread = columns?.unread();
  if (kind === "sites" || told || unread?.some(isLeastLoad)) columns?.warnOfIgnored(table, { opening: value < 0 });
  return { names, value, width, siteColumns, unread };
}

/** A name and a number in each row, or just the numbers in order; or for sites, just their names. */
export async function readValueList(table: Table, kind: SideKind, told?: TableColumns): Promise<SideList> {
  const { preview, reading, numbers } = table;
  if (told === undefined) table.trimMargin();
  const upright =
    told || table.schema?.hasIndex ? undefined : turnedUpright(preview, kind === "sites" ? "opening" : kind);
  if (upright !== undefined) preview.length = 0;
  for (const row of upright ?? []) preview.push(row);
  const width = upright?.[0].cells.length ?? 0;
  const layout: ListLayout = upright
    ? { names: width > 1 ? [0] : [], value: width - 1, width }
    : findLayout(table, kind, told);

  const names = layout.names.map((): string[] => []);
  const values = new NumberList();
  const lines: number[] = [];
  await table.visitRows((row) => {
    if (isTotal(row.cells[layout.names[0]])) return reading.warn(row.line, "left out a total row");
    table.checkWidth(row, layout.width);
    for (const [i, column] of layout.names.entries())
      names[i].push(
        i === 0
          ? table.nameAt(row, column, kind === "demand" ? "a client" : "a site")
          : unguard(String(row.cells[column])),
      );
    if (kind === "demand") numbers.readRequired(row, layout.value, values, "a demand from 0", 0);
    else if (kind === "capacity") numbers.readLimit(row, layout.value, values, "a capacity from 0");
    else if (layout.value >= 0) numbers.readRequired(row, layout.value, values, "an opening cost");
    layout.siteColumns?.read(row);
    reading.checkSize(row.line, lines.push(row.line), 1);
  });
  table.settle();
  if (lines.length === 0) throw reading.fileFault("expected rows below the header, found none");
  // Order lines repeat a client's name, and are summed when they are joined.
  const unique = kind === "demand" ? names : names.filter(areUnique);
  const first = new NameList();
  if (unique.length === 0) names[0]?.forEach((name, i) => void first.addNew(name, lines[i], reading));
  return {
    source: reading.name,
    count: lines.length,
    values: layout.value < 0 ? undefined : values.toArray(),
    names: unique,
    unread: layout.unread,
    ...layout.siteColumns?.values(),
  };
}
