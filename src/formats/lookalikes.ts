// A matrix of other things than costs has an optimum too. These are the signs of such a matrix.

import { flag } from "../model/settings.js";
import type { Draft, Reading } from "./reading.js";

/** Fewer rows show nothing, and more show no more. */
const LEAST_ROWS = 8;
const MOST_ROWS = 1000;

function holdsOnlyMarks(cells: Float64Array): boolean {
  return (
    cells.length >= 2 * LEAST_ROWS &&
    cells.every((cell) => cell === 0 || cell === 1) &&
    cells.includes(0) &&
    cells.includes(1)
  );
}

/** Points have few coordinates; or features on scales of their own, so that one is the least of most rows; or both signs. */
function resemblesPoints(cells: Float64Array, width: number, hasOpeningCosts: boolean): boolean {
  const height = Math.min(cells.length / width, MOST_ROWS);
  if (width < 2 || height < LEAST_ROWS || cells.length < 2 * width * width || hasOpeningCosts) return false;
  const sample = cells.subarray(0, height * width);
  if (sample.includes(Infinity)) return false;
  if (width <= 3) return true;
  const wins = new Int32Array(width);
  for (let at = 0; at < sample.length; at += width) {
    const row = sample.subarray(at, at + width);
    const least = row.reduce((lowest, cell) => Math.min(lowest, cell));
    for (let u = 0; u < width; u++) wins[u] += +(row[u] === least);
  }
  return wins.some((count) => count >= 0.9 * height) || sample.filter((cell) => cell < 0).length > 0.2 * sample.length;
}

export function warnOfLookalikes(draft: Draft, reading: Reading): void {
  const { shape, costs, facilities, facilityNames, openingCosts } = draft;
  const { rows, inputFormat } = reading.options;
  const isStated = rows !== undefined || inputFormat === "matrix";
  if (shape !== "a matrix" || !(costs instanceof Float64Array) || isStated) return;
  const ifCosts = `${flag("rows", "clients")} says that they are costs`;
  if (holdsOnlyMarks(costs)) {
    const fix = "if 1 means that a site covers a client, write 0 there and inf elsewhere";
    reading.warnOfFile(`its cells are all 0 or 1, and were read as costs; ${fix}; ${ifCosts}`);
    return;
  }
  const hasOpeningCosts = (openingCosts ?? reading.sites) !== undefined || typeof reading.given === "object";
  const isNamed =
    facilityNames?.some((name) => !/^\d+$/.test(name)) || reading.arrays.some(({ name, key }) => name === key);
  if (
    isNamed ||
    reading.arrays.some(({ shape }) => shape.length > 2) ||
    !resemblesPoints(costs, facilities, hasOpeningCosts)
  )
    return;
  const fix =
    reading.arrays.length > 0
      ? `give ${flag("inputFormat", "points")}`
      : facilities === 2
        ? `give ${flag("columns", "x=1,y=2")}`
        : `save them with numpy.save, and give ${flag("inputFormat", "points")}`;
  reading.warnOfFile(
    `its ${facilities} columns were read as the costs of so many sites, but look like the coordinates of points; if they are, ${fix}; ${ifCosts}`,
  );
}
