// Benchmark layouts, tables that only look like costs, and national grids.
import { execFileSync } from "node:child_process";
import { createInstance, readInstance, solve, verify, writeInstance } from "dualoc";
import { describe, expect, test } from "vitest";
import { describeIf, temporaryFolder } from "../support/context.js";
import { npyBytes } from "../support/files.js";
import { dualoc, isInstalled } from "../support/processes.js";

const folder = temporaryFolder();
const read = (content, options) => readInstance(Buffer.from(content), options);

describe("a benchmark's layout", () => {
  const covering = { openingCosts: [4, 5, 6], costs: [0, Infinity, 0, Infinity, 0, 0] };
  const LAYOUTS = {
    coursera: ["1 2\n5 9 0 0\n2 3 4\n3 6 8\n", { openingCosts: [5], costs: [5, 10], demands: [2, 3], capacities: [9] }],
    lorena: [
      "2 1\n0 0 7 2\n3 4 8 3\n",
      { openingCosts: [0, 0], costs: [0, 5, 5, 0], demands: [2, 3], capacities: [7, 8] },
    ],
    delmaire: [
      "3 2\n1 2\n3 4\n5 6\n2 3 4\n10 20\n7 8\n",
      { openingCosts: [10, 20], costs: [1, 2, 3, 4, 5, 6], demands: [2, 3, 4], capacities: [7, 8] },
    ],
    scp: ["2 3\n4 5 6\n2\n1 3\n2\n2 3\n", covering],
    rail: ["2 3\n4 1 1\n5 1 2\n6 2 1 2\n", covering],
  };

  test.each(Object.keys(LAYOUTS))(
    "%s is read with its name or without, and not when it is cut short",
    async (inputFormat) => {
      const [text, expected] = LAYOUTS[inputFormat];
      const singleSource = expected.capacities && true;
      for (const options of [{ singleSource }, { singleSource, inputFormat }]) {
        const instance = await read(text, options);
        expect(Object.fromEntries(Object.keys(expected).map((key) => [key, [...instance[key]]]))).toEqual(expected);
      }
      await expect(read(text.slice(0, -3), { inputFormat })).rejects.toThrow("layout");
    },
  );

  test("that cannot be told from another is refused with both names", async () => {
    await expect(read("3 3\n1 2 3\n4 5 6\n7 8 9\n1 1 1\n5 5 5\n9 9 9\n")).rejects.toThrow(/delmaire.*orlib/);
  });
});

test("demand that multiplies no distance gives what the bare matrix gives, on many places, and in every copy", async () => {
  const points = Array.from({ length: 600 }, (_, i) => [(i * 37) % 101, (i * 53) % 103]);
  const demands = points.map((_, i) => 1 + (i % 7));
  const text = `x,y,demand,opening cost\n${points.map((point, i) => `${point},${demands[i]},900`).join("\n")}`;
  const places = await read(text, { costsIncludeDemand: true });
  const connectionCosts = points.map(([x, y]) => points.map(([a, b]) => Math.hypot(x - a, y - b)));
  const matrix = createInstance({
    connectionCosts,
    openingCosts: places.openingCosts,
    demands,
    costsIncludeDemand: true,
  });
  const [result, expected] = [places, matrix].map((instance) => solve(instance, { unservedCost: 9 }));
  expect([places.store.kind, verify(places, result).ok]).toEqual(["places", true]);
  expect(result.upperBound / expected.upperBound).toBeCloseTo(1, 9);
  await writeInstance(folder.path("copy.json"), places);
  const copy = await readInstance(folder.path("copy.json"));
  expect([copy.costs[1], copy.demands]).toEqual([places.costs[1], places.demands]);
});

test("features are warned of, and distances are not", async () => {
  const rows = (cell) => Array.from({ length: 60 }, (_, v) => Array.from({ length: 8 }, (_, u) => cell(v, u)));
  const warnings = async (cell, more) =>
    (await read(npyBytes(rows(cell)), { openingCosts: 0, ...more })).warnings.join();
  const feature = (v, u) => u * (1 + (v % 5));
  expect(await warnings(feature)).toContain("--input-format points");
  expect(await warnings(feature, { rows: "clients" })).toBe("");
  expect(await warnings((v, u) => Math.abs(v - 8 * u))).toBe("");
  expect(await warnings((v, u) => (v + u) % 2)).toContain("covers");
});

test("a limit is warned of only if it forbids nothing", () => {
  const instance = createInstance({
    points: [
      [0, 0],
      [3, 4],
    ],
    openingCosts: [1, 1],
  });
  expect([5, 4.9].map((maxDistance) => solve(instance, { maxDistance }).warnings?.length)).toEqual([1, undefined]);
});

test.each([
  ['<?xml version="1.0"?>\n<kml xmlns="k"><Document/></kml>', "KML"],
  ['<?xml version="1.0"?>\n<gpx version="1.1"></gpx>', "GPX"],
  ['<?xml version="1.0"?>\n<ogr:FeatureCollection xmlns:gml="g"/>', "GML"],
])("markup is refused by its name", (text, name) => expect(read(text)).rejects.toThrow(new RegExp(`${name}.*ogr2ogr`)));

const layer = (crs, points) =>
  JSON.stringify({
    type: "FeatureCollection",
    crs: { type: "name", properties: { name: crs } },
    features: points.map((coordinates, i) => ({
      type: "Feature",
      properties: { name: `p${i}` },
      geometry: { type: "Point", coordinates },
    })),
  });

test("CRS83 is in degrees", async () => {
  const instance = await read(
    layer("urn:ogc:def:crs:OGC:1.3:CRS83", [
      [-90, 40],
      [-90, 41],
    ]),
    { openingCosts: 1 },
  );
  expect([instance.costs[1], instance.warnings]).toEqual([expect.closeTo(111.2, 1), []]);
});

describeIf(isInstalled("ogrinfo"), "GDAL")("national grids", () => {
  const gdal = (program, args, input) => execFileSync(program, args, { encoding: "utf8", stdio: "pipe", input });
  // Each code with a town inside its grid, as longitude and latitude.
  const GRIDS =
    `28992 5.1 52.1; 31370 4.4 50.8; 2100 23.7 38; 2039 35 31.8; 27200 174.8 -41.2; 31467 9.2 48.8; 3003 11.3 44.5;
    3004 14.3 41.1; 23700 19 47.5; 27700 -1.9 52.5; 21781 7.4 46.9; 2056 8.5 47.4; 31287 14.3 47.6; 5514 15.6 49.4; 5513 15.6 49.4;
    3021 15.2 59.3; 2393 25.7 62.2; 29903 -7.9 53.4; 27572 2.4 47.1; 20790 -8.4 40.2; 3763 -8.4 40.2; 2053 28.2 -25.8;
    2154 2.4 47.1; 2326 114.2 22.3; 3844 25 46`
      .split(";")
      .map((grid) => grid.trim().split(" ").map(Number));

  test.each(GRIDS)("EPSG:%i and its .prj are one plane, and within 5 m of GDAL", async (code, ...town) => {
    const point = gdal(
      "gdaltransform",
      ["-s_srs", "EPSG:4326", "-t_srs", `EPSG:${code}`, "-output_xy"],
      town.join(" "),
    );
    const coded = folder.write(`${code}.geojson`, layer(`EPSG:${code}`, [point.trim().split(" ").map(Number)]));
    const shapes = folder.path(`${code}.shp`);
    gdal("ogr2ogr", [shapes, coded]);
    const sites = folder.write(`${code}.csv`, `lon,lat\n${town}`);
    expect((await readInstance(coded, { facilities: shapes, openingCosts: 1 })).readAs).toContain(
      "distances in metres",
    );
    for (const path of [coded, shapes])
      expect((await readInstance(path, { facilities: sites, openingCosts: 1 })).costs[0], path).toBeLessThan(0.005);
  });

  test("the plan of a GeoPackage goes back into one", async () => {
    const [towns, plan] = ["towns.gpkg", "plan.geojson"].map(folder.path);
    gdal("ogr2ogr", [
      towns,
      folder.write(
        "towns.geojson",
        layer("EPSG:4326", [
          [9, 45],
          [10, 45],
        ]),
      ),
    ]);
    await dualoc(["solve", towns, "-p", 1, "--assignment", plan]);
    gdal("ogr2ogr", [folder.path("plan.gpkg"), plan]);
    expect(gdal("ogrinfo", ["-al", "-so", folder.path("plan.gpkg")])).toContain("Feature Count: 5");
  });
});
