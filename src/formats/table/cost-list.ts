import { NumberList } from "../number-list.js";
import type { GivenOpeningCosts } from "../reading.js";
import { Columns } from "./columns.js";
import { roleOf } from "./labels.js";
import { isValue } from "./number-text.js";
import type { NumberReader } from "./numbers.js";
import { filledCount, isEmpty, NameList, type Row, type Table, widthOf } from "./rows.js";

/** A row of costs, alone or under a row of names, as rows of a name and a cost. Undefined if it is not that. */
function turnedUpright(rows: readonly Row[]): Row[] | undefined {
  const [names, costs] = rows.length === 1 ? [undefined, rows[0]] : rows;
  if (rows.length > 2) return undefined;
  const from = +(roleOf(costs.cells[0]) === "opening");
  const values = costs.cells.slice(from, widthOf(costs));
  if (values.length < 2 || !values.every(isValue)) return undefined;
  if (names && values.length === 2 && from === 0 && (names.cells.every(isValue) || names.cells.some(roleOf)))
    return undefined;
  return values.map((value, i) => ({ line: costs.line, cells: names ? [names.cells[from + i], value] : [value] }));
}

/** Takes the header, if there is one, out of the preview. Returns the columns of the name (or −1) and the cost. */
function findColumns(table: Table): { name: number; cost: number; width: number } {
  const { preview, reading } = table;
  const width = Math.max(...preview.map(widthOf));
  const isHeader = (row: Row): boolean =>
    !row.cells.slice(+(width > 1)).some((cell) => !isEmpty(cell) && isValue(cell));
  let header: Row | undefined;
  while (preview.length > 1 && isHeader(preview[0]) && (header === undefined || filledCount(header) < 2))
    header = preview.shift();
  const columns = header && new Columns(header);
  const cost = columns?.take(table, "opening", "cost") ?? -1;
  if (width <= 2)
    return width === 1 ? { name: -1, cost: 0, width } : { name: +(cost === 0), cost: +(cost !== 0), width };
  if (columns === undefined || cost < 0) {
    throw reading.fault(preview[0].line, 'expected a name and a cost in each row, or a column labelled "opening cost"');
  }
  return { name: Math.max(0, columns.take(table, "facility", "name", "destination", "origin")), cost, width };
}

/** A table of opening costs: a name and a cost in each row, or just the costs in order. */
export async function readCostList(table: Table, numbers: NumberReader): Promise<GivenOpeningCosts> {
  const { preview, reading } = table;
  table.trimMargin();
  const upright = turnedUpright(preview);
  if (upright !== undefined) preview.length = 0;
  for (const row of upright ?? []) preview.push(row);
  const width = upright?.[0].cells.length ?? 0;
  const columns = upright ? { name: width - 2, cost: width - 1, width } : findColumns(table);

  const names = new NameList();
  const costs = new NumberList();
  await table.visitRows((row) => {
    if (roleOf(row.cells[columns.name]) === "total") return reading.warn(row.line, "left out a total row");
    table.checkWidth(row, columns.width);
    if (columns.name >= 0) names.addNew(table.nameAt(row, columns.name, "a facility"), row.line, reading);
    numbers.readRequired(row, columns.cost, costs, "an opening cost");
    reading.checkSize(row.line, costs.length, 1);
  });
  numbers.settle();
  return { source: reading.name, costs: costs.toArray(), names: columns.name >= 0 ? names.names : undefined };
}
