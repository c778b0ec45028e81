import type { Codec } from "../formats/records/codec.js";
import { clientName, facilityName, type Labels } from "../model/instance.js";
import type { Settings } from "../model/options.js";
import type { Result } from "../model/result.js";
import { columnsOfTable } from "./columns.js";
import { limitPhrases } from "./limits.js";
import { amount, printable, someOf } from "./text.js";

export function certificateLines(result: Result, labels: Labels, most = Infinity): string {
  const { z, x, order, assignment, unservedNames, loads, flows } = result;
  const limits = limitPhrases(result);
  const lists = {
    limits: limits.length > 0 ? [limits.join("; ")] : undefined,
    unserved: unservedNames?.length ? unservedNames : undefined,
    loads: loads?.map(amount),
    z: z?.map(String),
    x: x?.map(amount),
    order: order?.map((v) => clientName(labels, v)),
    assignment: assignment?.map((u) => facilityName(labels, u)),
    flows:
      z &&
      flows?.map(([v, u, demand]) => `${amount(demand)} to ${clientName(labels, v)} from ${facilityName(labels, u)}`),
  };
  return Object.entries(lists)
    .map(([name, list]) =>
      list ? `  ${name}: ${printable(list.length > most ? someOf(list, most, ",") : list.join(","))}\n` : "",
    )
    .join("");
}

/** A table that can be written row by row. Its first rows set the widths; `isLone` says that no more will come. */
export function tableCodec(settings: Settings, isLone: () => boolean, hasReference: boolean): Codec {
  const columns = columnsOfTable(settings, hasReference);
  const line = (cells: readonly string[], last: string): string => {
    const padded = cells.map((cell, i) =>
      columns[i].isText ? cell.padEnd(columns[i].width) : cell.padStart(columns[i].width),
    );
    return `${[...padded, last].join("  ").trimEnd()}\n`;
  };
  return {
    header(first: readonly Result[]): string {
      if (!isLone()) columns[0].width = (first[0]?.instance?.length ?? 0) + 6;
      for (const column of columns) {
        const needed = first.reduce(
          (width, result) => Math.max(width, column.cell(result).length),
          column.title.length,
        );
        column.width = isLone() ? needed : Math.max(needed, column.width);
      }
      return line(
        columns.map(({ title }) => title),
        settings.upperBound ? "open" : "",
      );
    },
    write(result: Result, labels: Labels = {}): string {
      const last = printable(result.error?.message ?? result.openNames?.join(", ") ?? "");
      return (
        line(
          columns.map((column) => column.cell(result)),
          last,
        ) + certificateLines(result, labels)
      );
    },
  };
}
