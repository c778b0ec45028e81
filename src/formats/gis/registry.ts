// The EPSG registry's definitions, with a shift of the datum that can be trusted.
import registry from "epsg-index/all.json";
import proj4 from "proj4";

export interface Registered {
  name: string;
  unit: string | null;
  /** As proj4 reads it. */
  source: string;
}

/** Codes that Web Mercator had before the registry took it in. */
const FORMER_CODES: Record<string, string> = { 900913: "3857", 102100: "3857", 102113: "3857", 3785: "3857" };

/** The datums, by the code of their degrees, for which the registry's own shift is nearer to what PROJ gives. */
const BETTER_IN_REGISTRY = ["4240", "4301"];
/** Grids that count their longitudes from such a town have the datum of those that count from Greenwich. */
const BY_MERIDIAN: Record<string, string> = {
  "NTF (Paris)": "4275",
  "Lisbon (Lisbon)": "4207",
  "MGI (Ferro)": "4312",
  "S-JTSK (Ferro)": "4156",
  "Monte Mario (Rome)": "4265",
};

/** The registry has many rotations with the wrong sign or unit, and shifts some datums by grids, which are large files. */
function trustedShift(name: string, wkt: string | null): string | undefined {
  const datum = BY_MERIDIAN[name.split(" / ")[0]] ?? /"(\d+)"\]\],PROJECTION/.exec(wkt ?? "")?.[1];
  if (datum === undefined || BETTER_IN_REGISTRY.includes(datum)) return undefined;
  return (new proj4.Proj(`+proj=longlat +datum=EPSG_${datum}`) as { datum_params?: string[] }).datum_params?.join();
}

export function registered(code: string): Registered | undefined {
  const entry = registry[FORMER_CODES[code] ?? code];
  if (!entry?.proj4) return undefined;
  const shift = entry.proj4.includes("@null") ? undefined : trustedShift(entry.name, entry.wkt);
  const source = entry.proj4.replace(shift ? /\+(nadgrids|towgs84)=\S+/g : /\+nadgrids=(?!@null)\S+/, "");
  return { name: entry.name, unit: entry.unit, source: shift ? `${source} +towgs84=${shift}` : source };
}

/** The projections that have this false easting, in metres. */
export function registeredWith(easting: number): Registered[] {
  const hasIt = (code: string): boolean => {
    const source = registry[code]?.proj4 ?? "";
    return (
      Math.abs(
        Number(/\+x_0=(\S+)/.exec(source)?.[1] ?? (source.includes("=utm") ? 500_000 : Number.NaN)) - Math.abs(easting),
      ) < 1
    );
  };
  return Object.keys(registry).flatMap((code) => (hasIt(code) && registered(code)) || []);
}
