import { transposeInto } from "../costs/reshape.js";
import { flag } from "../model/settings.js";
import type { Draft, Reading } from "./reading.js";

/** Notes which way round a matrix was taken. Without a `reason` that was a guess. */
export function noteOrientation(
  reading: Reading,
  areFacilities: boolean,
  reason: string | undefined,
  called = "rows",
): void {
  reading.obeyed.add("rows");
  const [taken, other] = areFacilities ? ["sites", "clients"] : ["clients", "facilities"];
  reading.notes.unshift(
    reason
      ? `${called} are ${taken}, ${reason}`
      : `guessed that ${called} are ${taken} (else give ${flag("rows")} ${other})`,
  );
}

/** A matrix without names, `width` cells to a row, whose rows are clients unless the options say otherwise. */
export function orientBare(cells: Float64Array, width: number, reading: Reading, called?: string): Draft {
  const { rows } = reading.options;
  noteOrientation(reading, rows === "facilities", rows && "as told", called);
  if (rows !== "facilities") return { shape: "a matrix", facilities: width, costs: cells };
  const facilities = cells.length / width;
  return {
    shape: "a matrix",
    facilities,
    costs: transposeInto(reading.matrix(undefined, facilities, width), cells, width),
  };
}
