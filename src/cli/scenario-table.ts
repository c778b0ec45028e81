// The table of `compare`: a row for each scenario, and a column for each flag.

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { NODE } from "../engine/files/platform.js";
import { Reading } from "../formats/reading.js";
import { type Cell, isEmpty, type Row, shownCell, yesOrNo } from "../formats/table/cells.js";
import { isUnit } from "../formats/table/labels.js";
import { isValue, UNLIMITED } from "../formats/table/number-text.js";
import { readPlainTable } from "../formats/table/plain-table.js";
import { type Case, caseOf } from "../jobs/compare.js";
import { invalidOption, quote } from "../model/errors.js";
import type { AnyOptions } from "../model/options.js";
import { withListedNames } from "./flag-files.js";
import { toNames } from "./flags.js";
import { findScenarioHeader, isScenarioLabel, SCENARIO_COLUMNS } from "./scenario-header.js";
import { tellWarnings } from "./terminal.js";

/** What R, pandas and people write for no value. Only a site could be called so, and `--open` can name it otherwise. */
const isBlank = (cell: Cell | undefined): boolean =>
  isEmpty(cell) || /^(NA|NaN|nan|<NA>|N\/A|n\/a|NULL|[-–—])$/.test(String(cell));

function isNumeric(key: string | null | undefined, cell: Cell): boolean {
  const syntax = SCENARIO_COLUMNS.get(key ?? "")?.type.syntax;
  return (
    !isBlank(cell) &&
    !(String(cell).endsWith("%") && SCENARIO_COLUMNS.get(key ?? "")?.type.placeholder === "share") &&
    !UNLIMITED.test(String(cell)) &&
    (syntax === "number" || syntax === "count" || (syntax === "number or text" && isValue(cell)))
  );
}

/** The value of a cell that holds no number. */
function valueIn(key: string, text: string, table: string): unknown {
  const { syntax, placeholder, choices } = SCENARIO_COLUMNS.get(key)?.type ?? {};
  // Our own CSV joins names by semicolons, and pandas writes a column of numbers with gaps as 3.0.
  if (syntax === "names")
    return toNames(text.replace(/^(\d+)\.0$/, "$1").replace(/("[^"]*")|;/g, (_, quoted) => quoted ?? ","));
  if (syntax === "repeated") return text.split(/\s*(?:;|\n|--limit[ =])\s*/).filter((one) => one !== "");
  if (syntax === "switch") return yesOrNo(text) ?? text;
  if (UNLIMITED.test(text)) return key === "capacities" || key === "timeLimit" ? Infinity : text;
  if (placeholder === "share") return Number(`${text.replace(",", ".").slice(0, -1).trim()}e-2`);
  if (choices || key === "command") return text.toLowerCase();
  const beside = join(dirname(table), text);
  return placeholder?.includes("file") && !existsSync(text) && existsSync(beside) ? beside : text;
}

/** A faulty header is an error. A faulty row gives a case with a `fault`. */
export async function readCases(path: string, shared: AnyOptions, caseFor = caseOf): Promise<Case[]> {
  const reading = new Reading(path, { decimal: shared.decimal, encoding: shared.encoding }, NODE);
  reading.isLabel = isScenarioLabel;
  const { rows: all, numbersAt } = await readPlainTable(reading);
  const { at, nameColumn, keys } = findScenarioHeader(all, reading);
  const holdsUnits = ({ cells }: Row): boolean =>
    isEmpty(cells[nameColumn]) && cells.every((cell) => isBlank(cell) || isUnit(cell));
  const rows = all.slice(at + 1).filter((row) => !holdsUnits(row));
  if (rows.length === 0) throw reading.fault(all[at].line, "expected a scenario below the header, found none");
  const numeric = rows.flatMap((row) =>
    row.cells.flatMap((cell, column) => (isNumeric(keys[column], cell) ? [[row, column] as const] : [])),
  );
  const numbers = numbersAt(numeric);
  tellWarnings(reading.warnings);
  const cases: Case[] = [];
  for (const { cells, line } of rows) {
    const name = String(cells[nameColumn] ?? "");
    const entries = cells.flatMap((cell, column): [string, unknown][] => {
      const key = keys[column];
      if (key === null || isBlank(cell)) return [];
      if (key === undefined)
        return [
          [
            "",
            reading.fault(
              line,
              `column ${column + 1} has no label, and holds ${shownCell(cell)}; if a list has the separator in it, put it in quotes`,
            ),
          ],
        ];
      return [[key, isNumeric(key, cell) ? numbers.shift() : valueIn(key, String(cell), path)]];
    });
    const one = caseFor({ ...Object.fromEntries(entries), name }, shared);
    const isTaken = name !== "" && cases.some((other) => other.name === name);
    const fault =
      entries.find(([, value]) => value instanceof Error)?.[1] ??
      (isTaken ? invalidOption(`${quote(name)} names an earlier scenario too`) : one.fault);
    const read = fault
      ? { fault }
      : await withListedNames(one.options).then(
          (options) => ({ options }),
          (error) => ({ fault: error }),
        );
    cases.push({ ...one, ...read, place: reading.place(line) });
  }
  return cases;
}
