// Where a table of places has its coordinates, and of which kind they are.

import { quote } from "../../model/errors.js";
import type { Coordinates } from "../../model/instance.js";
import { flag } from "../../model/settings.js";
import { positions, toList } from "../../runtime/memory.js";
import { systemOf } from "../gis/identify.js";
import { type CoordinateSystem, NO_SYSTEM } from "../gis/system.js";
import type { NumberList } from "../number-list.js";
import type { Reading } from "../reading.js";
import type { Row } from "./cells.js";
import { optionText, type TableColumns } from "./columns.js";
import { lookLikeDegrees, type PointInCell, pointInCell } from "./place-cell.js";
import type { Table } from "./rows.js";

export interface Axes {
  kind: Coordinates["kind"];
  /** The columns of x and y, or of longitude and latitude. They are the same if one cell holds both. */
  x: number;
  y: number;
  /** Whether such a cell has the latitude first, unless it is WKT. */
  isTurned: boolean;
  /** Whether the labels say what the coordinates are. Plain x and y do not. */
  isSaid: boolean;
}

function pointsIn({ preview }: Table, column: number): PointInCell[] {
  return preview.flatMap(({ cells }) => pointInCell(cells[column], true) ?? []);
}

/** The columns in which most cells hold a whole place. */
export function placeColumns(rows: readonly Row[], width: number): number[] {
  const holdsPlaces = (column: number): boolean =>
    rows.some(({ cells }) => pointInCell(cells[column])) &&
    2 * rows.filter(({ cells }) => pointInCell(cells[column], true)).length > rows.length;
  return toList(positions(width)).filter(holdsPlaces);
}

export function hasTwoAxes(columns: TableColumns): boolean {
  return (columns.has("x") && columns.has("y")) || (columns.has("latitude") && columns.has("longitude"));
}

function kindInCell(table: Table, columns: TableColumns, column: number, isTurned: boolean): Coordinates["kind"] {
  const label = columns.labelOf(column);
  const points = pointsIn(table, column);
  const [firsts, seconds] = [points.map(({ first }) => first), points.map(({ second }) => second)];
  const [xs, ys] = isTurned && !points[0].isWkt ? [seconds, firsts] : [firsts, seconds];
  if (/lat/i.test(String(label))) return "geographic";
  if (points[0].system !== undefined || table.reading.options.coordinates === "plane") return "planar";
  if (table.reading.options.coordinates === "degrees") return "geographic";
  if ([...firsts, ...seconds].some((value) => Math.abs(value) > 360)) return "planar";
  const option = table.reading.columnsOption ?? "columns";
  const asPlanar = optionText(option, { x: label, y: label });
  if (lookLikeDegrees(xs, ys)) {
    const order = points[0].isWkt || !isTurned ? "longitude and latitude" : "latitude and longitude";
    table.reading.warn(
      columns.header.line,
      `guessed that ${quote(label)} holds ${order} in degrees; if it is planar, give ${asPlanar}`,
    );
    return "geographic";
  }
  const asDegrees = optionText(option, { latitude: label, longitude: label });
  throw table.reading.fault(
    columns.header.line,
    `the column ${quote(label)} does not say whether its places are in degrees; give ${asDegrees} if so, or else ${asPlanar}`,
  );
}

function axesInCell(table: Table, columns: TableColumns, column: number, told?: Coordinates["kind"]): Axes {
  const isTurned = !/(lon|lng).*lat/i.test(String(columns.labelOf(column)));
  const kind = told ?? kindInCell(table, columns, column, isTurned);
  columns.use(table, "place", column);
  const isSaid = told !== undefined || /lat/i.test(String(columns.labelOf(column)));
  return { kind, x: column, y: column, isTurned: isTurned && kind === "geographic", isSaid };
}

export function findAxes(table: Table, columns: TableColumns): Axes {
  const { told, header } = columns;
  const isPlanar = told.has("x") || told.has("y");
  const toldAxes = (["x", "y", "longitude", "latitude"] as const).flatMap((role) => told.get(role) ?? []);
  if (new Set(toldAxes).size === 1 && pointsIn(table, toldAxes[0]).length > 0)
    return axesInCell(table, columns, toldAxes[0], isPlanar ? "planar" : "geographic");
  if (!hasTwoAxes(columns)) {
    const [column, ...others] = placeColumns(table.preview, columns.width);
    if (column !== undefined && others.length === 0 && toldAxes.length === 0) return axesInCell(table, columns, column);
    throw table.reading.fault(
      header.line,
      "expected a header with x and y, or with latitude and longitude, or one column of points",
    );
  }
  if (columns.has("z") && toldAxes.length === 0) {
    const fix = `remove it, or give ${flag("inputFormat")} matrix if these are sites`;
    throw table.reading.fault(header.line, `points have two coordinates, but there is a column z; ${fix}`);
  }
  const isPlainlyPlanar =
    columns.hasPlainly("x") && columns.hasPlainly("y") && !columns.hasPlainly("latitude") && !told.has("latitude");
  const isGeographic = !isPlanar && !isPlainlyPlanar && columns.has("latitude") && columns.has("longitude");
  const x = columns.take(table, isGeographic ? "longitude" : "x");
  const y = columns.take(table, isGeographic ? "latitude" : "y");
  if (x < 0 || y < 0 || x === y)
    throw table.reading.fault(header.line, "expected two columns for x and y, or for latitude and longitude");
  return { kind: isGeographic ? "geographic" : "planar", x, y, isTurned: false, isSaid: isGeographic };
}

/** The system that the file states, or that a point in WKT does. */
export async function statedSystemOf(table: Table, { x, y }: Axes): Promise<CoordinateSystem | undefined> {
  const code = x === y ? pointsIn(table, x)[0]?.system : undefined;
  return code === undefined ? table.system : systemOf(`EPSG:${code}`);
}

/** Whether the places are on the Earth or in a plane: as the file says, else as the user does, else by their labels. */
export function settleKind(
  axes: Axes,
  system: CoordinateSystem | undefined,
  xs: NumberList,
  ys: NumberList,
  reading: Reading,
): Coordinates["kind"] {
  const told = reading.options.coordinates && (reading.options.coordinates === "plane" ? "planar" : "geographic");
  // A layer's labels are ours, and only repeat what its format assumes.
  const isLayer = reading.unit === "feature";
  const isKnown = system !== undefined && system.kind !== "unknown";
  const stated = isKnown
    ? system.kind === "projected"
      ? "planar"
      : "geographic"
    : axes.isSaid && !(isLayer && told)
      ? axes.kind
      : undefined;
  if (told !== undefined && told === (stated ?? told)) reading.obeyed.add("coordinates");
  if (system?.kind === "converted") reading.notes.push(`turned from ${quote(system.name)} into degrees`);
  if (system?.kind === "projected") reading.notes.push(`projected as ${quote(system.name)}`);
  const settled = stated ?? told;
  if (settled !== undefined || axes.kind === "geographic") return settled ?? axes.kind;
  const choice = `give ${flag("coordinates", "degrees")} if they are longitude and latitude, or ${flag("coordinates", "plane")} if not`;
  if (system !== undefined) {
    const fact =
      system === NO_SYSTEM
        ? "it states no coordinate system"
        : `its coordinate system ${quote(system.name)} is not known`;
    reading.warnOfFile(`${fact}, so its coordinates were taken for a plane; ${choice}`);
  } else if (lookLikeDegrees(xs.toArray(), ys.toArray())) {
    reading.warnOfFile(`x and y look like degrees, but were taken for a plane; ${choice}`);
  }
  return "planar";
}
