// Coordinate systems other than WGS 84, through proj4 and the EPSG registry.

import proj4 from "proj4";
import { SAME_DEGREES } from "./places.js";
import { registered, registeredWith } from "./registry.js";
import type { CoordinateSystem } from "./system.js";

/** What proj4 has parsed. Its own types leave these out. */
interface Parsed {
  projName?: string;
  title?: string;
  name?: string;
  units?: string;
  to_meter?: number;
  sphere?: boolean;
  from_greenwich?: number;
  /** The Earth's radius at the equator, and the shift from its datum. */
  a?: number;
  datumCode?: string;
  datum?: { datum_params?: number[] };
  /** The false easting and northing, in metres. */
  x0?: number;
  y0?: number;
  /** Which ways the axes point, by their first letters. */
  axis?: string;
}

/** Datums on this ellipsoid agree with WGS 84 to a metre or two. */
const MODERN_RADIUS = 6_378_137;
const WEB_MERCATOR = /pseudo.mercator|auxiliary.sphere|web.mercator/i;
const ANY_MERCATOR = /^(merc$|mercator|popular visuali)/i;
function unitOf({ units = "", to_meter: metres }: Parsed): string {
  if (/^(us-)?ft$|foot|feet/i.test(units)) return "feet";
  if (units === "km" || metres === 1000) return "kilometres";
  return (metres ?? 1) === 1 ? "metres" : `units of ${metres} metres`;
}

/** Its definitions often state an ellipsoid, though it is always computed on a sphere. */
function webMercator(): CoordinateSystem {
  const { forward } = proj4("EPSG:3857", "WGS84");
  return { kind: "converted", name: "Web Mercator", toDegrees: (x, y) => forward([x, y]) };
}

/** proj4 overlooks two of ESRI's parameters: another name for the central meridian, and that Krovak's grid is not turned. */
function parse(source: string | object): InstanceType<typeof proj4.Proj> {
  if (typeof source !== "string") return new proj4.Proj(source as never);
  const projection = new proj4.Proj(source.replace('"Longitude_Of_Origin"', '"Central_Meridian"'));
  return /"XY_Plane_Rotation",0(\.0*)?\]/.test(source) ? Object.assign(projection, { axis: "swu" }) : projection;
}

function classify(source: string | object, definition: string, title?: string, isInGrads = false): CoordinateSystem {
  const projection = parse(source);
  const parsed = projection as Parsed;
  const name = title ?? parsed.name ?? parsed.title ?? definition;
  const { forward } = proj4(projection, proj4.WGS84);
  // Files have the easting first, whatever order is stated. But axes that point west or south must be asked for.
  const isReversed = /[ws]/.test(parsed.axis ?? "");
  const toDegrees = (x: number, y: number): number[] => forward([x, y], isReversed);
  const method = parsed.projName ?? "";
  if (method === "longlat") {
    if (isInGrads) return { kind: "unknown", name, definition };
    return parsed.from_greenwich ? { kind: "converted", name, toDegrees } : { kind: "degrees", name, definition };
  }
  if (ANY_MERCATOR.test(method) && (parsed.sphere || WEB_MERCATOR.test(`${name} ${method}`))) return webMercator();
  if (method === "geocent") return { kind: "unknown", name, definition };
  const isRough = parsed.a !== MODERN_RADIUS && parsed.datum?.datum_params === undefined;
  const { datum, datumCode } = proj4.WGS84 as Parsed;
  const inverse = proj4(Object.assign(parse(source), { datum, datumCode }), proj4.WGS84).forward;
  const unproject = (x: number, y: number): number[] => inverse([x, y], isReversed);
  return { kind: "projected", name, definition, unit: unitOf(parsed), isRough, toDegrees, unproject, radius: parsed.a };
}

export function fromRegistry(code: string): CoordinateSystem | undefined {
  const entry = registered(code);
  if (entry === undefined) return undefined;
  const definition = `urn:ogc:def:crs:EPSG::${code}`;
  try {
    return classify(entry.source, definition, entry.name, entry.unit === "grad");
  } catch {
    // A projection that proj4 lacks is still a plane.
    const unit = entry.unit === "metre" ? "metres" : /foot/.test(entry.unit ?? "") ? "feet" : undefined;
    return { kind: unit ? "projected" : "unknown", name: entry.name, definition, unit };
  }
}

/** The words of a system's name and its datum's, cut short so that "Belge" meets "Belgian". */
function stemsOf(text: string): Set<string> {
  return new Set(
    text
      .toLowerCase()
      .match(/[a-z]{2,}|\d\d(?!\d)/g)
      ?.map((word) => word.slice(0, 4)),
  );
}

/** ESRI's definitions name their datum, and do not say how it is shifted. The same projection in the registry does. */
function withRegisteredShift(system: CoordinateSystem, source: string | object): CoordinateSystem {
  const { x0 = 0, y0 = 0, to_meter: metres = 1, a } = parse(source) as Parsed;
  const [x, y] = [(x0 + 50_000) / metres, (y0 + 70_000) / metres];
  const own = system.unproject?.(x, y) ?? [];
  const stems = stemsOf(`${system.name} ${/DATUM\["(\w+)/.exec(system.definition ?? "")?.[1]}`);
  const twins = registeredWith(x0).flatMap(({ source: text, name }) => {
    try {
      const twin = classify(text, name, name);
      const isSame =
        twin.radius &&
        Math.abs(twin.radius - (a ?? 0)) < 1 &&
        twin.unproject?.(x, y).every((angle, i) => Math.abs(angle - own[i]) < SAME_DEGREES);
      const shift = /towgs84=\S+/.exec(text)?.[0];
      // A word in common counts for much, and any other against it a little.
      const likeness = [...stemsOf(name)].reduce((sum, stem) => sum + (stems.has(stem) ? 10 : -1), 0);
      return isSame ? { twin, shift, likeness } : [];
    } catch {
      // One that proj4 cannot compute is no twin.
      return [];
    }
  });
  const most = Math.max(...twins.map(({ likeness }) => likeness));
  const likeliest = twins.filter(({ likeness }) => likeness === most);
  const isSure = most > 0 && new Set(likeliest.map(({ shift }) => shift)).size === 1 && likeliest[0].shift;
  // A projection that many datums share, as UTM's zones are, leaves only the name to go by.
  const isRough = new Set(twins.map(({ shift }) => shift)).size > 2;
  return isSure ? { ...system, isRough, toDegrees: likeliest[0].twin.toDegrees } : system;
}

export function fromDefinition(stated: string | object): CoordinateSystem {
  const definition = typeof stated === "string" ? stated.trim() : JSON.stringify(stated);
  const source = typeof stated === "string" ? definition : stated;
  try {
    const system = classify(source, definition, undefined, /"grad"/i.test(definition));
    const statesShift =
      typeof stated !== "string" || /TOWGS84|DATUM\["(D_)?(WGS|ETRS|North_American_1983)/.test(definition);
    return system.kind === "projected" && !statesShift ? withRegisteredShift(system, source) : system;
  } catch {
    // That is how proj4 says that it does not understand it.
    return { kind: "unknown", name: /"([^"]+)"/.exec(definition)?.[1] ?? definition, definition };
  }
}
