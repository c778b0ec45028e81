// Almost any rectangle of numbers could be read as a matrix. Here it has to show that it is one.

import { quote, someNames } from "../../model/errors.js";
import { canonical } from "../../model/names.js";
import { flag } from "../../model/settings.js";
import { positions, toList } from "../../runtime/memory.js";
import { type Cell, isEmpty, type Row } from "./cells.js";
import { optionText, TableColumns } from "./columns.js";
import { countDistinct, findEnds, holdsNumbers, unclearPairs, WIDEST_LIST } from "./ends.js";
import { type Role, roleOf } from "./labels.js";
import { holdsOnlyWords, isCornerWord, LEFT_OUT, type MatrixLayout } from "./matrix-layout.js";
import { meaningsOf } from "./number-text.js";
import { lookLikeDegrees } from "./place-cell.js";
import type { Table } from "./rows.js";
import { hasWord, isKeyLabel, roleByWords, wordsOf } from "./words.js";

/** Places have at most x, y and a demand, so only a matrix this narrow could be places under other labels. */
const NARROW = 3;
/** With fewer rows, costs under labels such as A, B, C may form pairs by chance. */
const LEAST_PATTERN = 8;
const MEASURES: readonly (Role | undefined)[] = ["cost", "distance", "time", "latitude", "longitude"];

/** F1, F2, F3; or A, B, C; or numbers; or labels that share a word, as in "km to Pisa". */
function areSeries(labels: readonly Cell[]): boolean {
  const texts = labels.map(String);
  const stems = new Set(texts.map((text) => text.replace(/\d+/g, "#")));
  const shared = wordsOf(texts[0]).filter((word) => texts.every((text) => wordsOf(text).includes(word)));
  const isLettered = texts.every((text, i) => text.toLowerCase() === String.fromCharCode(97 + i));
  const isAxis = (word: string): boolean => hasWord(word, "axis") || texts.length <= 2;
  return (
    isLettered ||
    (stems.size === 1 && texts.length > 1) ||
    shared.some((word) => !isAxis(word) || MEASURES.includes(roleOf(word)))
  );
}

/** Sites go by proper names, and the fields of an export seldom do. */
function isProperName(label: Cell): boolean {
  return /^[^\p{Ll}_]/u.test(String(label)) && !/_|\p{Ll}\p{Lu}/u.test(String(label));
}

class Evidence {
  /** The columns that would hold costs. */
  costs: number[];
  private readonly columns: TableColumns;
  private readonly named: Set<string>;
  private readonly openingRow: Row | undefined;

  constructor(
    private readonly table: Table,
    private readonly layout: MatrixLayout,
  ) {
    const { preview, reading } = table;
    const all = toList(positions(layout.width));
    this.columns = new TableColumns(layout.header ?? { line: preview[0].line, cells: all.map((column) => column + 1) });
    this.named = new Set([...reading.namesOf("facilities"), ...reading.namesOf("clients")]);
    this.openingRow = layout.hasLabels ? preview.find(({ cells }) => roleOf(cells[0]) === "opening") : undefined;
    const hasOtherRole = (column: number): boolean =>
      ["opening", "demand", "total", "capacity", "handling"].includes(roleOf(this.label(column)) ?? "");
    const isCost = (column: number): boolean =>
      !layout.header ||
      !(isEmpty(layout.header.cells[column]) || hasOtherRole(column) || holdsOnlyWords(table, column));
    this.costs = all.slice(+layout.hasLabels).filter(isCost);
  }

  /** Whether the user has said that it is a matrix. */
  private get isStated(): boolean {
    const { inputFormat, rows } = this.table.reading.options;
    return inputFormat === "matrix" || rows !== undefined;
  }

  /** The columns to leave out: IDs, ranks and postcodes. Where only its numbers suggest that, the user must say. */
  takeKeys(): number[] {
    const { layout, table } = this;
    const isSeries =
      layout.header !== undefined &&
      !this.areLabelsGeneric &&
      areSeries(this.costs.map((column) => this.label(column)));
    const doubtful = this.costs.filter((column) => !this.isVouchedFor(column));
    const labelled = doubtful.filter(
      (column) =>
        this.label(column) === LEFT_OUT ||
        (!isSeries && (isKeyLabel(this.label(column)) || roleOf(this.label(column)) === "name")),
    );
    this.costs = this.costs.filter((column) => !labelled.includes(column));
    const candidates = layout.header ? doubtful : doubtful.filter((column) => column === 0);
    const numbered =
      isSeries || layout.width > WIDEST_LIST * 10
        ? []
        : candidates.filter((column) => !labelled.includes(column) && this.holdsKeys(column));
    if (numbered.length === 0) return labelled;
    if (layout.isTold || this.openingRow) {
      this.costs = this.costs.filter((column) => !numbered.includes(column));
      return [...labelled, ...numbered];
    }
    const label = this.label(numbered[0]);
    const fix = optionText("columns", { ...(layout.hasLabels && { client: this.label(0) }), name: label });
    const cause = `the column ${quote(label)} looks like a numbering, not like a site's costs`;
    if (!this.isStated)
      throw table.reading.fault(
        this.columns.header.line,
        `${cause}; if so, give ${fix}, or else ${flag("inputFormat")} matrix`,
      );
    table.reading.warn(this.columns.header.line, `${cause}, but was read as costs; if it names the rows, give ${fix}`);
    return labelled;
  }

  async refusePairs(): Promise<void> {
    const { table, layout, columns } = this;
    const corner = roleOf(layout.header?.cells[0]);
    if (this.isStated || this.openingRow || layout.width > WIDEST_LIST || layout.width < 3) return;
    const { rows, isAll } = await table.sample();
    const namesRows = layout.hasLabels && countDistinct(rows, 0) === rows.length;
    if (namesRows && (corner === "client" || corner === "facility" || this.isShownByLabels())) return;
    const isSmallOrWide = rows.length < LEAST_PATTERN || layout.width > 2 * NARROW;
    if (layout.header && !layout.hasLabels && isSmallOrWide && this.isShownByLabels()) return;
    const among = toList(positions(layout.header || layout.width <= 4 ? layout.width : 2));
    const ends = findEnds(rows, among, isAll);
    if (ends !== undefined) throw unclearPairs(table, columns, ends, "matrix");
  }

  refuseUnclear(hasLeftOut: boolean): void {
    const { table, layout, costs, columns } = this;
    const all = someNames(columns.header.cells.filter((cell) => !isEmpty(cell) && cell !== LEFT_OUT).map(String), 12);
    if (costs.length === 0)
      throw table.reading.fault(
        columns.header.line,
        `expected costs or coordinates, but none of the columns ${all} holds any`,
      );
    if (this.isStated || this.openingRow || this.isShownByLabels()) return;
    const labels = costs.map((column) => this.label(column));
    const corner = layout.hasLabels ? layout.header?.cells[0] : undefined;
    const isSideNamed = ["client", "facility"].includes(roleOf(corner) ?? "");
    const isCornerKnown = corner !== undefined && (isEmpty(corner) ? !holdsNumbers(table, 0) : isCornerWord(corner));
    const hasField = labels.some(
      (label) => MEASURES.includes(roleOf(label)) || (!isProperName(label) && roleByWords(label) !== undefined),
    );
    const looksLikeFields =
      !isCornerKnown &&
      (this.areLabelsGeneric || !labels.every(isProperName)) &&
      (costs.length <= NARROW || hasLeftOut);
    const isDoubtful =
      hasField ||
      (costs.length <= NARROW && this.holdsDegrees()) ||
      (layout.header !== undefined &&
        (looksLikeFields || (hasLeftOut && !isSideNamed && costs.length <= NARROW && !labels.every(isProperName))));
    const [first, second = "LABEL"] = labels;
    if (!isDoubtful && layout.header && !isCornerKnown && costs.length > 1 && costs.length <= NARROW) {
      const fix = `if they are coordinates, give ${optionText("columns", { x: first, y: second })}; ${flag("rows")} says that they are not`;
      table.reading.warn(
        layout.header.line,
        `guessed that the columns ${someNames(labels.map(String))} hold costs; ${fix}`,
      );
    }
    if (!isDoubtful || (layout.isTold && isSideNamed && !hasField)) return;
    const options = [
      `for a matrix of costs, ${layout.hasLabels || !layout.header ? `${flag("rows")} clients or ${flag("rows")} facilities` : `${flag("rows")} clients`}`,
      `for places, ${optionText("columns", { x: first, y: second })} or ${optionText("columns", { latitude: first, longitude: second })}`,
      `for pairs, ${flag("columns")} client=LABEL,facility=LABEL,cost=LABEL`,
    ];
    throw table.reading.fault(
      columns.header.line,
      `nothing shows what the columns ${all} hold; give, ${options.join("; ")}`,
    );
  }

  /** Labels such as V1, V2, V3 that run on over a column of words are a program's, and name no facilities. */
  private get areLabelsGeneric(): boolean {
    const { header, width } = this.layout;
    const labels = header?.cells.slice(0, width) ?? [];
    return width <= WIDEST_LIST && areSeries(labels) && labels.some((_, column) => holdsOnlyWords(this.table, column));
  }

  private label(column: number): Cell {
    return this.columns.labelOf(column);
  }

  /** A column that has an opening cost, or is named in another file, is one of costs whatever it looks like. */
  private isVouchedFor(column: number): boolean {
    const isListed = this.layout.header !== undefined && this.named.has(canonical(String(this.label(column))));
    return this.label(column) !== LEFT_OUT && (isListed || !isEmpty(this.openingRow?.cells[column]));
  }

  private isShownByLabels(): boolean {
    const { layout, costs, table } = this;
    if (layout.header === undefined || this.areLabelsGeneric) return false;
    const { given } = table.reading;
    const isCounted = typeof given === "object" && given.names.length === 0 && given.count === costs.length;
    const rowNames = new Set(table.preview.map(({ cells }) => String(cells[0])));
    const isSquare =
      layout.hasLabels && costs.slice(0, NARROW).every((column) => rowNames.has(String(this.label(column))));
    return (
      isCounted ||
      isSquare ||
      costs.every((column) => this.isVouchedFor(column)) ||
      areSeries(costs.map((column) => this.label(column)))
    );
  }

  private valuesOf(column: number): number[] {
    const rows = this.table.preview.filter((row) => row !== this.openingRow);
    return rows.map(({ cells }) =>
      typeof cells[column] === "number"
        ? cells[column]
        : (meaningsOf(cells[column] ?? "")?.point ?? meaningsOf(cells[column] ?? "")?.comma ?? Number.NaN),
    );
  }

  /** Whole numbers, each once: a count of the rows, or codes of one length that dwarf the other columns. */
  private holdsKeys(column: number): boolean {
    const values = this.valuesOf(column);
    if (values.length < 3 || !values.every(Number.isInteger) || new Set(values).size < values.length) return false;
    const [least, greatest] = [Math.min(...values), Math.max(...values)];
    const others = this.costs
      .filter((other) => other !== column)
      .slice(0, WIDEST_LIST)
      .flatMap((other) => this.valuesOf(other))
      .filter(Number.isFinite);
    const mayBeCosts = others.every(Number.isInteger) && isProperName(this.label(column));
    const isDiagonal = this.costs.slice(0, values.length).every((other, i) => this.valuesOf(other)[i] === 0);
    const isRising = values.every((value, i) => value === least + i);
    const fewest = mayBeCosts ? (isRising && !this.layout.hasLabels ? 4 : 6) : 3;
    if (greatest - least === values.length - 1 && values.length >= fewest) return !isDiagonal;
    const median = others.sort((a, b) => a - b)[others.length >> 1];
    const isPadded = this.table.preview.some(({ cells }) => /^0\d+$/.test(String(cells[column])));
    return (
      isPadded ||
      (least >= 1000 && greatest < 10 * least && least > 30 * median && !/^(10*|9+)$/.test(String(greatest)))
    );
  }

  /** Two columns that lie in narrow ranges of their own, as latitudes and longitudes do and costs do not. */
  private holdsDegrees(): boolean {
    const lists = this.costs
      .map((column) => this.valuesOf(column))
      .filter((values) => values.length >= 3 && !values.every(Number.isInteger));
    const isApart = (one: number[], other: number[]): boolean =>
      Math.max(...one) < Math.min(...other) || Math.max(...other) < Math.min(...one);
    return lists.some((one) => lists.some((other) => isApart(one, other) && lookLikeDegrees(one, other)));
  }
}

/** Refuses a table that may well be something else. Returns the columns of IDs and the like, to leave out. */
export async function checkIsMatrix(table: Table, layout: MatrixLayout): Promise<number[]> {
  const evidence = new Evidence(table, layout);
  await evidence.refusePairs();
  const keys = evidence.takeKeys();
  const hasWords =
    layout.header !== undefined &&
    toList(positions(Math.min(layout.width, WIDEST_LIST))).some(
      (column) => column >= +layout.hasLabels && holdsOnlyWords(table, column),
    );
  evidence.refuseUnclear(keys.length > 0 || hasWords);
  return keys;
}
