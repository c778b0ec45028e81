// Libraries that bring no types, as far as they are used.

declare module "shpjs" {
  export function parseShp(bytes: DataView): ({ type: string; coordinates: unknown } | null)[];
}

/** The EPSG registry, by code. The build keeps only these fields. */
declare module "epsg-index/all.json" {
  const systems: Record<
    string,
    { name: string; proj4: string | null; unit: string | null; wkt: string | null } | undefined
  >;
  export default systems;
}

declare module "sql.js/dist/sql-wasm-inline.js" {
  export { default } from "sql.js";
}
