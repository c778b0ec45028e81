// A header of two rows, as spreadsheets have them: a label above a gap, or one label broken over both.

import { type Cell, filledCount, isEmpty, type Row } from "./cells.js";
import { isUnit, roleOf } from "./labels.js";
import { isValue, UNLIMITED } from "./number-text.js";
import { isAmountLabel, roleByWords } from "./words.js";

const hasRole = (label: Cell): boolean => roleOf(label) !== undefined || isAmountLabel(label, true);

function labelOf(upper: Cell = "", lower: Cell = "", column: number): Cell {
  // In the first column, a title may stand above an empty corner.
  if (isEmpty(lower)) return column > 0 || hasRole(upper) ? upper : "";
  const isBroken = !isEmpty(upper) && upper !== lower && roleOf(`${upper} ${lower}`) !== undefined;
  if (isBroken) return `${upper} ${lower}`;
  // Under "Demand", a year or a unit says only which.
  return ["demand", "opening"].includes(roleOf(upper) ?? "") && (/^(19|20)\d\d$/.test(String(lower)) || isUnit(lower))
    ? upper
    : lower;
}

/** Below these labels stand values, and never further labels. In the first column, so do names. */
const OF_VALUES = ["capacity", "status", "kind", "handling", "x", "y", "latitude", "longitude"];
const OF_NAMES = ["name", "client", "facility"];

/** Whether the upper row is a whole header, so that the lower is data with words where numbers belong. */
function isDataBelow(upper: Row, lower: Row): boolean {
  return lower.cells.some((cell, column) => {
    const label = upper.cells[column];
    const role = roleOf(label) ?? roleByWords(label) ?? "";
    const isLabel = hasRole(cell) || roleByWords(cell) || isUnit(cell) || hasRole(`${label} ${cell}`) || isValue(cell);
    return (
      UNLIMITED.test(String(cell)) ||
      (!isLabel && (OF_VALUES.includes(role) || (column === 0 && OF_NAMES.includes(role))))
    );
  });
}

/** Makes one row of them, if the two rows above the first numbers are such a header. */
export function joinHeaderRows(preview: Row[]): void {
  const isNumber = (cell: Cell): boolean => !isEmpty(cell) && isValue(cell);
  const isWords = ({ cells }: Row): boolean =>
    cells.every((cell) => !isNumber(cell) || /^(19|20)\d\d$/.test(String(cell)));
  const first = preview.findIndex((row) => !isWords(row));
  const [upper, lower, data] = first >= 2 ? preview.slice(first - 2, first + 1) : [];
  if (data === undefined || filledCount(upper) < 2 || lower.line !== upper.line + 1) return;
  const labelsNumbers = lower.cells.some(
    (cell, column) => !isEmpty(cell) && !isUnit(cell) && !isValue(cell) && isNumber(data.cells[column]),
  );
  // Titles are narrower than the table, so below a row that is as wide, these two are data.
  const hasHeaderAbove = preview.slice(0, first - 2).some((row) => filledCount(row) >= Math.max(3, filledCount(data)));
  if (!labelsNumbers || hasHeaderAbove || isDataBelow(upper, lower)) return;
  const hasData = (column: number): boolean => preview.slice(first).some(({ cells }) => !isEmpty(cells[column]));
  const width = Math.max(upper.cells.length, lower.cells.length);
  const cells = Array.from({ length: width }, (_, at) =>
    hasData(at) ? labelOf(upper.cells[at], lower.cells[at], at) : (lower.cells[at] ?? ""),
  );
  if (cells.some((cell, at) => cell !== (lower.cells[at] ?? "")))
    preview.splice(first - 2, 2, { line: lower.line, cells });
}
