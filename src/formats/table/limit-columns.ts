// The columns that limits name, in a table with a row for each site or for each pair.

import { quote } from "../../model/errors.js";
import { parseLimit } from "../../model/limit-specs.js";
import { NumberList } from "../number-list.js";
import type { LimitColumn, SiteLists } from "../reading.js";
import { groupKey } from "../site-limits.js";
import { isEmpty, type Row, shownCell, UNREADABLE } from "./cells.js";
import type { TableColumns } from "./columns.js";
import { unguard } from "./labels.js";
import type { Table } from "./rows.js";

interface ColumnReader extends Omit<LimitColumn, "values"> {
  column: number;
  list: NumberList;
  /** Of a column of groups: the position of each in `names`, whatever its case. */
  codes: Map<string, number>;
}

export class LimitColumnReader {
  private readonly readers: ColumnReader[] = [];
  private readonly labels: string[];

  constructor(
    private readonly table: Table,
    columns: TableColumns | undefined,
  ) {
    const specs = table.reading.options.limit?.map(parseLimit) ?? [];
    this.labels = specs.length > 0 ? (columns?.header.cells.filter((cell) => !isEmpty(cell)).map(String) ?? []) : [];
    const weights = new Set(specs.map(({ sum }) => sum));
    const groups = new Set(specs.flatMap(({ each, where }) => [each, ...where.map(([label]) => label)]));
    for (const labels of [weights, groups]) {
      for (const label of labels) {
        const column = label === undefined ? undefined : columns?.lend(table, "limit", label);
        if (label === undefined || column === undefined) continue;
        const names = labels === groups ? [] : undefined;
        this.readers.push({
          label,
          names,
          source: table.reading.name,
          column,
          list: new NumberList(),
          codes: new Map(),
        });
      }
    }
  }

  get isIdle(): boolean {
    return this.readers.length === 0;
  }

  read(row: Row): void {
    for (const reader of this.readers) {
      if (reader.names) this.readGroup(row, reader, reader.names);
      else this.readWeight(row, reader);
    }
  }

  private readWeight(row: Row, { label, column, list }: ColumnReader): void {
    this.table.numbers.readOptional(row, column, list, `a number as the weight in the column ${quote(label)}`);
  }

  private readGroup({ cells, line }: Row, { label, column, list, codes }: ColumnReader, names: string[]): void {
    const text = unguard(String(cells[column] ?? ""));
    if (text.startsWith(UNREADABLE))
      throw this.table.reading.fault(line, `expected a value in the column ${quote(label)}, found ${shownCell(text)}`);
    if (text !== "" && !codes.has(groupKey(text))) codes.set(groupKey(text), names.push(text) - 1);
    list.push(codes.get(groupKey(text)) ?? Number.NaN);
  }

  /** See `SiteColumns.values`. */
  values(gather: (values: Float64Array, what: string) => Float64Array): SiteLists["limitColumns"] {
    if (this.labels.length === 0) return undefined;
    const found = this.readers.map(({ label, names, source, list }) => ({
      label,
      names,
      source,
      values: gather(list.toArray(), `value under ${quote(label)}`),
    }));
    return { found, source: this.table.reading.name, labels: this.labels };
  }
}
