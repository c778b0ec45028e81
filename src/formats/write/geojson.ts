// A plan for a GIS.

import { writeFailed } from "../../model/errors.js";
import { type Attributes, type Coordinates, UNSERVED } from "../../model/instance.js";
import { type OutputCell, type Served, siteCells, sitesOf, siteTitles, wholeClients } from "../../model/served.js";
import type { Feature } from "../gis/features.js";
import type { Geometry } from "../gis/geometry.js";
import { cellOf } from "../table/cells.js";
import { CLIENT_TITLES, clientCells } from "./assignment.js";

/** A GeoPackage keeps these for its own key and geometry. */
const RESERVED = ["fid", "geom"];

/** The input's columns follow ours. One with a name of ours, in any case, gets a prefix. */
function propertiesOf(
  ownKeys: ReadonlySet<string>,
  role: string,
  titles: readonly string[],
  cells: OutputCell[],
  input: Attributes = {},
): Attributes {
  const own = titles.map((title, i) => [title.replaceAll(" ", "_"), cells[i] ?? null]);
  const others = Object.entries(input).map(([key, value]) => [
    ownKeys.has(key.toLowerCase()) ? `input_${key}` : key,
    value instanceof Uint8Array ? null : value,
  ]);
  return Object.fromEntries([["role", role], ...own, ...others]);
}

/** On the Earth a line takes the short way, even across the date line. */
function lineBetween(from: number[], [x, y]: number[], { kind }: Coordinates): Geometry {
  const turns = kind === "geographic" ? Math.round((x - from[0]) / 360) : 0;
  return { type: "LineString", coordinates: [from, [x - 360 * turns, y]] };
}

function* featuresOf(served: Served, coordinates: Coordinates): Generator<Feature> {
  const placeAt = (side: "facilities" | "clients", i: number): number[] => coordinates[side].slice(2 * i, 2 * i + 2);
  const titles = siteTitles(served);
  const own = new Set(["role", ...RESERVED, ...titles, ...CLIENT_TITLES].map((title) => title.replaceAll(" ", "_")));
  for (const site of sitesOf(served))
    yield {
      geometry: { type: "Point", coordinates: placeAt("facilities", site.facility) },
      properties: propertiesOf(own, "facility", titles, siteCells(site), served.facilityAttributes?.[site.facility]),
    };
  for (const one of wholeClients(served))
    yield {
      geometry: { type: "Point", coordinates: placeAt("clients", one.client) },
      properties: propertiesOf(
        own,
        "client",
        CLIENT_TITLES,
        clientCells(served, one),
        served.clientAttributes?.[one.client],
      ),
    };
  for (const one of served.deliveries)
    if (one.facility !== UNSERVED)
      yield {
        geometry: lineBetween(placeAt("clients", one.client), placeAt("facilities", one.facility), coordinates),
        properties: propertiesOf(own, "line", CLIENT_TITLES, clientCells(served, one)),
      };
}

/** A point for each open facility and each client, and a line for each flow between them. */
export function* geoJsonText(served: Served, path: string): Generator<string> {
  const { coordinates } = served;
  if (coordinates === undefined)
    throw writeFailed(`${path}: GeoJSON needs coordinates, and the instance has none; name a .csv or .xlsx file`);
  const { system, kind } = coordinates;
  // Without a word to the contrary, programs take coordinates for degrees.
  const crs = system ? { type: "name", properties: { name: system } } : kind === "planar" ? null : undefined;
  yield `${JSON.stringify({ type: "FeatureCollection", name: "dualoc assignment", crs }).slice(0, -1)},"features":[`;
  let separator = "\n";
  for (const feature of featuresOf(served, coordinates)) {
    yield separator +
      JSON.stringify({ type: "Feature", ...feature }, (_, value) =>
        typeof value === "bigint" ? cellOf(value) : value,
      );
    separator = ",\n";
  }
  yield "\n]}\n";
}
