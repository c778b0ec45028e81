// A small table that is no instance, such as one of scenarios or of known optima.

import { openInput } from "../detect.js";
import { NumberList } from "../number-list.js";
import { TEXT_TABLE } from "../readers.js";
import type { Reader, Reading } from "../reading.js";
import type { Cell, Row } from "./cells.js";
import { Table } from "./rows.js";

export interface PlainTable {
  rows: Row[];
  /** The numbers in these cells, in the table's one decimal style. An error stands for a cell that holds none. */
  numbersAt(cells: readonly (readonly [Row, number])[]): (number | Error)[];
}

export async function readPlainTable(reading: Reading): Promise<PlainTable> {
  const { reader, stream } = await openInput(reading);
  try {
    const table = await Table.open(
      await (reader.rows ?? (TEXT_TABLE as Required<Reader>).rows)(stream, reading),
      reading,
      true,
    );
    const rows: Row[] = [];
    table.trimMargin();
    await table.visitRows((row) => rows.push(row));
    const numbersAt: PlainTable["numbersAt"] = (cells) => {
      const list = new NumberList();
      const places = cells.map(([row, column]) => {
        try {
          table.numbers.readRequired(row, column, list, "a number");
          return list.length - 1;
        } catch (error) {
          return error as Error;
        }
      });
      table.settle();
      return places.map((at) => (typeof at === "number" ? list.get(at) : at));
    };
    return { rows, numbersAt };
  } finally {
    await stream.close();
  }
}

/** A label without its case, blanks and dashes. */
export function bareLabel(cell: Cell | undefined): string {
  return String(cell ?? "")
    .toLowerCase()
    .replace(/[\s_.-]/g, "");
}
