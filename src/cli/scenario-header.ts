// Which row of a table of scenarios is its header, and what each column holds.

import type { Reading } from "../formats/reading.js";
import { type Cell, isEmpty, type Row, yesOrNo } from "../formats/table/cells.js";
import { isEntry } from "../formats/table/number-text.js";
import { bareLabel } from "../formats/table/plain-table.js";
import { isKeyLabel } from "../formats/table/words.js";
import { quote } from "../model/errors.js";
import { OPTIONS, type OptionKey, type OptionRow, QUESTIONS, TREE_FILE_OPTIONS } from "../model/options.js";
import { flag, rowsTakenBy } from "../model/settings.js";
import { didYouMean } from "../model/spelling.js";

/** A profile's scenarios may also be bounds. `compare` refuses the options of those, as `solve` does. */
export const SCENARIO_COLUMNS = new Map<string, OptionRow | undefined>([
  ["command", undefined],
  ...rowsTakenBy("bound", ...QUESTIONS).filter(
    ([key, { changesAnswer, help }]) => changesAnswer && help && !TREE_FILE_OPTIONS.includes(key as never),
  ),
]);
const SPELLED = [...SCENARIO_COLUMNS.keys()].map((key) => flag(key as OptionKey).slice(2));

const NAME = /^((scenario|case)s?(name)?|names?|title|label)$/;
const REMARK = /remark|comment|note|descri|why|reason|purpose|author|owner|date|memo|explan|bemerk|kommentar|^unnamed/;
/** A column with such a word most likely means an option, and to pass over it would answer another question. */
const OPTION_WORD = /open|clos|keep|site|facilit|cost|dist|radius|capac|demand|count|limit|max|min|source|question/;

export interface ScenarioHeader {
  /** Its position among the rows. */
  at: number;
  nameColumn: number;
  /** For each column: its option, `null` if it is passed over, or undefined if it has no label. */
  keys: (string | null | undefined)[];
}

/** A unit in brackets converts nothing, and so is passed over. */
function keyOf(label: Cell): string | undefined {
  const bare = bareLabel(String(label).replace(/\s*[([][^%]*[)\]]$/, ""));
  return [...SCENARIO_COLUMNS].find(([key, row]) => key.toLowerCase() === bare || row?.short === `-${bare}`)?.[0];
}

export function isScenarioLabel(cell: Cell): boolean {
  return NAME.test(bareLabel(cell)) || keyOf(cell) !== undefined;
}

function holdsRemarks(label: Cell, below: readonly Cell[]): boolean {
  const bare = bareLabel(label);
  if (Object.keys(OPTIONS).some((key) => key.toLowerCase() === bare)) return false;
  if (REMARK.test(bare)) return true;
  const isSetting = (cell: Cell): boolean => isEntry(cell) || yesOrNo(cell) !== undefined;
  return !OPTION_WORD.test(bare) && !didYouMean(String(label), SPELLED) && !below.some(isSetting);
}

/** The header is the first row with the most known labels. What stands above it is a title. */
export function findScenarioHeader(rows: readonly Row[], reading: Reading): ScenarioHeader {
  const counts = rows
    .slice(0, 50)
    .map(({ cells }) => cells.filter(isScenarioLabel).length + +(cells.filter(Boolean).length > 1) / 2);
  const at = counts.indexOf(Math.max(...counts));
  const { cells, line } = rows[at];
  const below = (column: number): Cell[] =>
    rows.slice(at + 1).flatMap((row) => (isEmpty(row.cells[column]) ? [] : row.cells[column]));
  const first = cells.findIndex((label, column) => !isEmpty(label) || below(column).length > 0);
  const labelled = cells.findIndex((label) => NAME.test(bareLabel(label)));
  const nameColumn = labelled >= 0 ? labelled : first;
  if (keyOf(cells[nameColumn]))
    throw reading.fault(line, `expected the scenarios' names in the first column, found ${quote(cells[nameColumn])}`);
  const keys = cells.map((label, column) => {
    const key = keyOf(label);
    // Before the names, pandas, R and people number the rows.
    const isNumbering = column < nameColumn && (isEmpty(label) || isKeyLabel(label)) && key === undefined;
    if (column === nameColumn || isNumbering) return null;
    if (isEmpty(label)) return undefined;
    if (key === undefined && !holdsRemarks(label, below(column)))
      throw reading.fault(
        line,
        `column ${column + 1}: ${quote(label)} is no option of a scenario${didYouMean(String(label), SPELLED)}`,
      );
    if (key === undefined && below(column).length > 0)
      reading.warn(line, `the column ${quote(label)} is no option of a scenario, and was taken for remarks`);
    if (key !== undefined && cells.findIndex((other) => keyOf(other) === key) < column)
      throw reading.fault(line, `${quote(label)} heads two columns`);
    return key ?? null;
  });
  return { at, nameColumn, keys };
}
