// A GIS layer as a table: a column for each property, and two for the place.

import { quote, someNames } from "../../model/errors.js";
import { flag } from "../../model/settings.js";
import type { Reading } from "../reading.js";
import { cellOf, type Row, type RowBatches } from "../table/cells.js";
import { TableColumns } from "../table/columns.js";
import { type Role, roleOf } from "../table/labels.js";
import { isPairHeader } from "../table/pair-layout.js";
import { type Geometry, isArea, placeOf } from "./geometry.js";
import type { CoordinateSystem } from "./system.js";

export interface Feature {
  id?: unknown;
  geometry?: Geometry | null;
  properties?: Record<string, unknown> | null;
}

const AXES: readonly (Role | undefined)[] = ["x", "y", "z", "latitude", "longitude"];

function noPlace({ geometry }: Feature, line: number, reading: Reading): Error {
  const { type, coordinates } = geometry ?? {};
  if (type === "Point")
    return reading.fault(line, `expected two numbers as the coordinates, found ${quote(coordinates)}`);
  const found = type === undefined ? "none" : `${quote(type)}${isArea(geometry) ? " with no outline" : ""}`;
  return reading.fault(
    line,
    `expected a Point or a Polygon as the geometry, found ${found}; export points, such as centroids`,
  );
}

/** Without a `system`, the format's rule is degrees. */
export function featureRows(
  features: readonly Feature[],
  system: CoordinateSystem | undefined,
  reading: Reading,
): RowBatches {
  reading.unit = "feature";
  if (features.length === 0) throw reading.fileFault("expected a list of features, found none");
  const keys = new Set<string>();
  for (const { properties } of features) for (const key in properties) keys.add(key);
  // The geometry is the place, whatever the properties repeat of it.
  const kept = [...keys].filter((key) => !AXES.includes(roleOf(key)));
  const ids = !keys.has("id") && features.every(({ id }) => id !== undefined) ? ["id"] : [];
  reading.checkSize(undefined, kept.length + 2, features.length);
  const told = reading.options.coordinates;
  const isInDegrees = system ? system.kind === "degrees" : told !== "plane";
  // A routing tool draws each pair as a line, which says nothing that its properties do not.
  const hasPlaces =
    placeOf(features[0].geometry, isInDegrees) !== undefined ||
    !isPairHeader(new TableColumns({ line: 0, cells: kept }));
  const rows = features.map((feature, i): Row => {
    const { geometry, id, properties } = feature;
    const place = hasPlaces ? placeOf(geometry, isInDegrees) : [];
    if (place === undefined) throw noPlace(feature, i + 1, reading);
    const own = kept.map((key) => cellOf(properties && Object.hasOwn(properties, key) ? properties[key] : null));
    return {
      line: i + 1,
      cells: [...place.slice(0, 2), ...own, ...ids.map(() => cellOf(id))],
      properties: properties ?? {},
    };
  });
  if (features.some(({ geometry }) => isArea(geometry))) reading.notes.push("each polygon stands at its centroid");
  const axes = !hasPlaces ? [] : isInDegrees ? ["longitude", "latitude"] : ["x", "y"];
  return {
    batches: [[{ line: 0, cells: [...axes, ...kept, ...ids] }], rows],
    impliesDecimalPoint: true,
    schema: { hasIndex: false },
    system,
  };
}

/** The layer that was asked for, or else the only one that holds neither the sites nor the demands. */
export function chooseLayer(names: readonly string[], reading: Reading): string {
  const { layer, facilities = reading.name, facilitiesLayer, demands = reading.name, demandsLayer } = reading.options;
  reading.obeyed.add("layer");
  const find = (wanted?: string): string | undefined =>
    names.find((name) => name === wanted) ?? names.find((name) => name.toLowerCase() === wanted?.toLowerCase());
  const sides = [facilities === reading.name && find(facilitiesLayer), demands === reading.name && find(demandsLayer)];
  const free = names.filter((name) => !sides.includes(name));
  const chosen = layer === undefined ? (names.length === 1 ? names[0] : free.length === 1 && free[0]) : find(layer);
  if (chosen) {
    if (names.length > 1) reading.notes.push(`in the layer ${quote(chosen)}`);
    return chosen;
  }
  if (names.length === 0) throw reading.fileFault("expected a layer of features or a table, found none");
  const all = someNames(names, 20);
  if (layer !== undefined) throw reading.fileFault(`there is no layer ${quote(layer)}; the layers are ${all}`);
  const forSites = reading.layerOption === "layer" ? `, and the sites with ${flag("facilitiesLayer", "NAME")}` : "";
  throw reading.fileFault(
    `it has the layers ${all}; choose one with ${flag(reading.layerOption ?? "facilitiesLayer", "NAME")}${forSites}`,
  );
}
