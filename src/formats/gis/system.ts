// What a file's coordinates mean. Every reader of places goes through this one notion.

import type { Coordinates } from "../../model/instance.js";

/**
 * - `degrees`: longitude and latitude, on any datum.
 * - `converted`: of no use for distances until it is turned into degrees, like Web Mercator.
 * - `projected`: a plane, in its own unit.
 * - `unknown`: stated, but not understood; or stated to be none.
 */
export interface CoordinateSystem {
  kind: "degrees" | "converted" | "projected" | "unknown";
  /** For messages. */
  name: string;
  /** How GeoJSON's `crs` names it. Absent for WGS 84, and where there is none. */
  definition?: string;
  /** Of a projection, such as "metres". */
  unit?: string;
  /** Whether `toDegrees` lacks, or only guesses, the shift from an old datum, and so may be some hundred metres off. */
  isRough?: boolean;
  /** Of a projection: to longitude and latitude on its own datum; and the radius of that datum's Earth. */
  unproject?(x: number, y: number): number[];
  radius?: number;
  /** To longitude and latitude on WGS 84. */
  toDegrees?(x: number, y: number): number[];
}

export const WGS_84: CoordinateSystem = { kind: "degrees", name: "WGS 84" };
export const NO_SYSTEM: CoordinateSystem = { kind: "unknown", name: "no coordinate system" };

export interface PlaceList {
  /** The file that they are from. */
  source: string;
  kind: Coordinates["kind"];
  /** x and y, or longitude and latitude, of each. */
  at: number[];
  /** Absent where the file has none, as with plain columns. */
  system?: CoordinateSystem;
}
