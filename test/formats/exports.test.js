// What routing tools, GIS programs, pandas and spreadsheets write: read rightly, or refused with the way out.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { DualocError, readInstance } from "dualoc";
import fc from "fast-check";
import { strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { SYNONYMS } from "../../src/formats/table/labels.ts";
import { WORDS } from "../../src/formats/table/words.ts";
import { Random } from "../../src/runtime/random.ts";
import { readRecords, temporaryFolder } from "../support/context.js";
import { npyBytes, workbookBytes } from "../support/files.js";
import { dataOf } from "../support/instances.js";
import { dualoc, ROOT } from "../support/processes.js";

const folder = temporaryFolder();

/** `sites`, `weights` and `opening` are the contents of the files beside it. */
function read(content, { sites, weights, opening, ...options } = {}) {
  const path = (name, text) => text && folder.write(name, text);
  const beside = {
    facilities: path("sites", sites),
    demands: path("weights", weights),
    openingCosts: path("opening", opening) ?? 5,
  };
  return readInstance(folder.write("input", content), { ...beside, ...options });
}
const costsOf = async (content, options) => dataOf(await read(content, options)).connectionCosts;
const cases = (list) => list.map(([what, content, options, expected]) => ({ what, content, options, expected }));

const COSTS = [
  [4, 19],
  [7, 12],
  [22, 5],
];
const pairs = (header, line) =>
  `${header}\n${COSTS.flatMap((row, v) => row.map((cost, u) => line(v + 1, u + 101, cost))).join("\n")}\n`;
const plain = (header) => pairs(header, (v, u, cost) => `${v},${u},${cost}`);
const MATRIX = ",Quay,Spur\nArlow,4,19\nBrenn,7,12\nCorvo,22,5\n";
const TURNED = ",Arlow,Brenn,Corvo\nQuay,4,7,22\nSpur,19,12,5\n";
const ORLIB = "2 3\n9 5\n9 5\n1 4 19\n1 7 12\n1 22 5\n";
const HOLMBERG = "2 4\n9 5\n9 5\n1 1 1 1\n4 7 22 1\n19 12 5 2\n";

test.each(
  cases([
    [
      "ArcGIS lines",
      pairs(
        "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_TravelTime,Shape_Length",
        (v, u, c) => `${v}${u},P${v} - Q${u},${v},${u},${u - 100},${c},900`,
      ),
    ],
    [
      "ArcGIS with names that repeat",
      pairs(
        "OriginOID,OriginName,DestinationOID,DestinationName,Total_Distance",
        (v, u, c) => `${v},Farm,${u},Depot,${c}`,
      ),
    ],
    ["an ArcGIS near table", plain("IN_FID,NEAR_FID,NEAR_DIST")],
    ["QGIS", plain("InputID,TargetID,Distance")],
    [
      "QNEAT3",
      pairs(
        "InputID,TargetID,entry_cost,network_cost,exit_cost,total_cost",
        (v, u, c) => `${v},${u},1,${c - 2},1,${c}`,
      ),
    ],
    ["r5r", pairs("from_id,to_id,travel_time_p25,travel_time_p50", (v, u, c) => `${v},${u},1,${c}`)],
    ["r5r, as R saves it", pairs('"","fromId","toId","travel_time"', (v, u, c) => `"${v}${u}","${v}","${u}",${c}`)],
    ["pgRouting", plain("start_vid,end_vid,agg_cost")],
    ["pairs that are told", pairs("b,a,c", (v, u, c) => `${u},${v},${c}`), { columns: "client=a,facility=b" }],
    [
      "pairs that are told by number",
      pairs("", (v, u, c) => `${c},${u},${v}`),
      { columns: { client: 3, facility: 2, cost: 1 } },
    ],
    [
      "pairs whose ends the sites show",
      pairs("from,to,km", (v, u, c) => `${u},${v},${c}`),
      { sites: "id\n101\n102\n" },
    ],
    ["OSRM's table", JSON.stringify({ code: "Ok", durations: COSTS })],
    [
      "OSRM's distances",
      JSON.stringify({ code: "Ok", durations: [[1]], distances: COSTS }),
      { columns: "cost=distances" },
    ],
    ["a bare JSON matrix", JSON.stringify(COSTS, undefined, 1)],
    ["JSON the other way round", "[[4,7,22],[19,12,5]]", { rows: "facilities" }],
    [
      "NumPy the other way round",
      npyBytes([
        [4, 7, 22],
        [19, 12, 5],
      ]),
      { rows: "facilities" },
    ],
    ["a matrix the other way round", TURNED, { rows: "facilities" }],
    ["a matrix whose sites are listed", TURNED, { sites: "site\nSpur\nQuay\n" }],
    [
      "a matrix with more sites than are listed",
      ",Quay,Far,Spur\nArlow,4,1,19\nBrenn,7,1,12\nCorvo,22,1,5\n",
      { sites: "Spur\nQuay\n" },
    ],
    ["pandas' header", "0,1\n4.0,19.0\n7.0,12.0\n22.0,5.0\n"],
    ["pandas' index", "Unnamed: 0,client,Quay,Spur\n0,Arlow,4,19\n1,Brenn,7,12\n2,Corvo,22,5\n"],
    [
      "IDs and postcodes",
      "client,Zip Code,Rank,Quay,Spur\nArlow,41000,2,4,19\nBrenn,41977,1,7,12\nCorvo,42954,3,22,5\n",
    ],
    ["a row of units", MATRIX.replace("\n", "\n,km,km\n")],
    ["distances to round", MATRIX.replace("19", "19.9"), { round: "down" }],
    [
      "gzip members after zeros",
      Buffer.concat([gzipSync(MATRIX.slice(0, 22)), Buffer.alloc(70_000), gzipSync(MATRIX.slice(22)), Buffer.alloc(9)]),
    ],
    ["OR-Library", ORLIB],
  ]),
)("$what reads rightly", async ({ content, options }) => {
  expect(await costsOf(content, options)).toEqual(COSTS);
});

const line = [
  [0, 5],
  [5, 0],
];
const TSP = "NAME: two\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4.3\nEOF\n";
const feature = (coordinates, properties) => ({
  type: "Feature",
  properties,
  geometry: { type: "Point", coordinates },
});
const collection = (features, more) => JSON.stringify({ type: "FeatureCollection", features, ...more });
const DEGREE = (6371.0088 * Math.PI) / 180;

test.each(
  cases([
    ["Holmberg's layout", HOLMBERG, { inputFormat: "holmberg" }, [...COSTS, [1, 2]]],
    ["a dash", MATRIX.replace("19", "-"), {}, COSTS.with(0, [4, Infinity])],
    ["dashes down the diagonal", ",P,Q\nP,-,5\nQ,5,-\n", {}, line],
    [
      "a first row of 0, 1, 2 on a diagonal",
      "0,1,2\n1,0,1\n2,1,0\n",
      {},
      [
        [0, 1, 2],
        [1, 0, 1],
        [2, 1, 0],
      ],
    ],
    [
      "pgRouting without its diagonal",
      "start_vid,end_vid,agg_cost\n1,2,5\n2,1,5\n",
      {},
      [
        [5, 0],
        [0, 5],
      ],
    ],
    [
      "other pairs without it",
      "from,to,cost\n1,2,5\n2,1,5\n",
      {},
      [
        [5, Infinity],
        [Infinity, 5],
      ],
    ],
    ["TSPLIB", TSP, {}, line],
    [
      "TSPLIB, rounded up",
      TSP,
      { round: "up" },
      [
        [0, 6],
        [6, 0],
      ],
    ],
    [
      "population",
      "x,y,estimated_population\n0,0,2\n3,4,3\n",
      {},
      [
        [0, 10],
        [15, 0],
      ],
    ],
    ["projected WKT", "WKT\nPOINT (500000 0)\nPOINT (500003 4)\n", {}, line],
    ["planar WKT", "geom\nPOINT (0 0)\nPOINT (3 4)\n", { columns: "x=geom,y=geom" }, line],
    [
      "projected GeoJSON",
      collection([feature([0, 0]), feature([3, 4])], { crs: { properties: { name: "EPSG:32632" } } }),
      {},
      line,
    ],
    [
      "sites in a file of their own",
      "name,x,y\nA,0,0\nB,3,4\n",
      { sites: "e,n\n6,8\n", facilityColumns: "x=e,y=n" },
      [[10], [5]],
    ],
    [
      "demands by name",
      MATRIX,
      { weights: "id,town,pop\n7,Corvo,2\n8,Arlow,1\n9,Brenn,0\n" },
      [
        [4, 19],
        [0, 0],
        [44, 10],
      ],
    ],
  ]),
)("$what has its own costs", async ({ content, options, expected }) => {
  expect(await costsOf(content, options)).toEqual(expected);
});

test.each(
  cases([
    ["GeoJSON", collection([feature([7.5, 46], { name: "A" }), feature([7.5, 47, 300], { name: "B" })])],
    ["WKT", "name,geometry\nA,POINT (7.5 46)\nB,POINT (7.5 47)\n"],
    ["a pair in one cell", 'name,where\nA,"(46.0, 7.5)"\nB,"(47.0, 7.5)"\n'],
    ["labels of several words", "code,town,site_lat,site_lng\nA,T,46,7.5\nB,T,47,7.5\n"],
    ["a unique column after one that repeats", "city,id,lat,lon\nT,A,46,7.5\nT,B,47,7.5\n"],
  ]),
)("places in $what are a degree apart", async ({ content }) => {
  const { costs, clientNames } = await read(content);
  expect(costs[1]).toBeCloseTo(DEGREE, 9);
  expect(clientNames).toEqual(["A", "B"]);
});

test("names that repeat are told apart", async () => {
  expect((await read("name,x,y\nA,0,0\nA (2),1,1\nA,3,4\n")).clientNames).toEqual(["A", "A (2)", "A (3)"]);
});

test.each(
  cases([
    ["pairs under unknown labels", plain("pupil,school,walk"), {}, "--columns client=pupil,facility=school,cost=walk"],
    [
      "pairs of names under unknown labels",
      pairs("school,pupil,walk", (v, u, c) => `S${u},P${v},${c}`),
      {},
      "--columns client=pupil,facility=school",
    ],
    ["pairs without a header", plain("").trim(), {}, "--columns client=1,facility=2,cost=3"],
    [
      "pairs whose first end fills the sample",
      `a,b,c\n${Array.from({ length: 70_000 }, (_, i) => `7,${3 * i},1.5\n`).join("")}`,
      {},
      "--columns client=a,facility=b",
    ],
    [
      "pairs with their coordinates",
      pairs("pupil,school,lat,lon,cost", (v, u, c) => `P${v},S${u},4${v},7,${c}`),
      {},
      "list of pairs",
    ],
    [
      "two measures",
      pairs("OriginID,DestinationID,Total_Minutes,Total_Miles", (v, u, c) => `${v},${u},${c},1`),
      {},
      "--columns cost=Total_Miles",
    ],
    [
      "OSRM's two tables",
      JSON.stringify({ code: "Ok", durations: COSTS, distances: COSTS }),
      {},
      "--columns cost=durations",
    ],
    ["a label that is not there", plain("a,b,c"), { columns: "client=d" }, 'the columns are "a", "b", "c"'],
    ["a numbering among the costs", "who,lfd,Quay\nA,1,4.5\nB,2,7\nC,3,22\n", {}, "--columns client=who,name=lfd"],
    ["a list of plants", "ID,Name,Zip Code\n1,Quay,41000\n2,Spur,41977\n", {}, "Zip Code"],
    ["one column", "2\n0\n5\n5\n0\n", {}, "single column"],
    ["coordinates without a header", "46.1,7.2\n46.3,7.1\n46.9,8.4\n", {}, "--columns latitude=1,longitude=2"],
    ["WKT of unknown kind", "geom\nPOINT (0 0)\nPOINT (3 4)\n", {}, "--columns x=geom,y=geom"],
    ["rows against the opening costs", `${MATRIX}opening cost,1,2\n`, { rows: "facilities" }, "cannot be"],
    ["--rows on a format that has none", "FILE: a\n1 1 0\n1 4 1\n", { rows: "facilities" }, "does not apply"],
    ["Holmberg's layout, unasked", HOLMBERG, {}, "--input-format holmberg"],
    ["TSPLIB in space", TSP.replace("EUC_2D", "EUC_3D"), {}, '"EUC_3D"'],
    ["TSPLIB cut short", TSP.replace("DIMENSION: 2", "DIMENSION: 3"), {}, "expected 3 nodes"],
    ["a polygon", collection([{ geometry: { type: "Polygon", coordinates: [] } }]), {}, "feature 1: expected a Point"],
    ["a failed look-up", "x,y,demand\n0,0,1\n3,4,#N/A\n", {}, "#N/A"],
    ["sites that are spelled otherwise", MATRIX, { sites: "Quay\nSpurr\n" }, '"Spur"; it has 1 other name: "Spurr"'],
    ["missing demands", MATRIX, { weights: "Arlow,1\n" }, 'no demand for 2 clients: "Brenn", "Corvo"'],
    [
      "opening costs at other places",
      "name,x,y\nA,0,0\n",
      { opening: "name,x,y,fixed cost\nA,1,1,5\n" },
      "--facilities",
    ],
    ["sites in other coordinates", "x,y\n0,0\n", { sites: "lat,lon\n1,1\n" }, "same kind"],
    ["garbage after gzip", Buffer.concat([gzipSync(MATRIX), Buffer.from("\0\0more")]), {}, "damaged"],
    ["bzip2", "BZh91AY&SY", {}, "bunzip2"],
    ["xz", Buffer.from("\xfd7zXZ\0\0", "latin1"), {}, "unxz"],
    ["zip", zipSync({ "a.csv": strToU8(MATRIX) }), {}, "unpack it"],
    ["Parquet", "PAR1\x15\0", {}, "Parquet"],
    ["a shapefile", Buffer.from([0, 0, 0x27, 0x0a, 0, 0]), {}, "shapefile"],
    ["MiniZinc", "% data\nn = 2;\ncost = [|1,2|3,4|];\n", {}, "MiniZinc"],
    ["AMPL", "param n := 2;\nparam f := 1 5 2 5;\n", {}, "AMPL"],
  ]),
)("$what is refused", async ({ content, options, expected }) => {
  const error = await read(content, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(DualocError);
  expect(error.message).toContain(expected);
  expect(error.message).not.toMatch(/\b(CSV|Z|ERR)_[A-Z]/);
});

test("coordinates that change no cost are mentioned, or kept for the map", async () => {
  const sites = "name,x,y\nQuay,0,0\nSpur,1,1\n";
  expect((await read(MATRIX, { sites })).warnings).toEqual([expect.stringContaining("change no cost")]);
  const weights = "name,x,y,demand\nCorvo,4,4,1\nArlow,2,2,1\nBrenn,3,3,1\n";
  expect((await read(MATRIX, { sites, weights })).coordinates.clients).toEqual([2, 2, 3, 3, 4, 4]);
});

describe("workbooks", () => {
  const TABLE = [
    ["client", "Quay", "Spur"],
    ["Arlow", 4, 19],
    ["Brenn", 7, 12],
    ["Corvo", 22, 5],
  ];
  const xml = (content) => (at) => `<c r="${at}"${content}</c>`;
  /** Each edit is a part, a text in it, and what replaces that. */
  function edited(sheets, ...edits) {
    const parts = unzipSync(workbookBytes(sheets));
    for (const [part, from, to] of edits)
      parts[part] = strToU8(
        Buffer.from(parts[part] ?? "")
          .toString()
          .replace(from, to),
      );
    return zipSync(parts);
  }
  const [BOOK, RELATIONS, SHEET] = ["xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/worksheets/sheet1.xml"];
  const uncalculated = [BOOK, "</sheets>", '</sheets><calcPr fullCalcOnLoad="1"/>'];

  test.each(
    cases([
      ["an error on another sheet", workbookBytes({ A: TABLE, B: [[null, xml(' t="e"><v>#REF!</v>')]] })],
      ["a hidden first sheet", edited({ Old: [[1, 2]], A: TABLE }, [BOOK, 'name="Old"', 'name="Old" state="hidden"'])],
      ["a chart sheet", edited({ Chart: [[1, 2]], A: TABLE }, [RELATIONS, '/worksheet"', '/chartsheet"'])],
      ["cells without addresses", edited({ A: TABLE }, [SHEET, / r="\w+"/g, ""])],
      ["formulas with values", edited({ A: TABLE }, [SHEET, /<v>/g, "<f>A1</f><v>"], uncalculated)],
      [
        "merged names",
        edited(
          {
            A: [
              ["client", "facility", "cost"],
              ...TABLE.slice(1).flatMap(([v, a, b]) => [
                [v, "Quay", a],
                [null, "Spur", b],
              ]),
            ],
          },
          [
            SHEET,
            "</sheetData>",
            `</sheetData><mergeCells>${["A2:A3", "A4:A5", "A6:A7"].map((ref) => `<mergeCell ref="${ref}"/>`).join("")}</mergeCells>`,
          ],
        ),
      ],
      [
        "durations",
        edited(
          { A: TABLE.map((row) => row.map((cell) => (cell > 0 ? xml(` s="1"><v>${cell / 1440}</v>`) : cell))) },
          [RELATIONS, "</Relationships>", '<Relationship Id="s" Type="x/styles" Target="styles.xml"/></Relationships>'],
          ["xl/styles.xml", "", '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="20"/></cellXfs></styleSheet>'],
        ),
      ],
      [
        "sites on a sheet of their own",
        workbookBytes({
          Sites: [
            ["site", "fixed cost", "capacity"],
            ["Spur", 1, 9],
            ["Quay", 2, 9],
          ],
          A: TABLE,
        }),
        { facilitiesSheet: "Sites" },
      ],
    ]),
  )("with $what read rightly", async ({ content, options }) => {
    expect(await costsOf(content, options)).toEqual(COSTS);
  });

  test("in zip64, as it is streamed, read rightly", async () => {
    const zip = Buffer.from(workbookBytes({ A: TABLE }));
    const end = zip.subarray(-22);
    const record = Buffer.alloc(56 + 20);
    record.write("PK\x06\x06");
    const fields = [
      [4, 44],
      [24, end.readUInt16LE(10)],
      [32, end.readUInt16LE(10)],
      [40, end.readUInt32LE(12)],
      [48, end.readUInt32LE(16)],
      [64, zip.length - 22],
    ];
    for (const [at, value] of fields) record.writeBigUInt64LE(BigInt(value), at);
    record.write("PK\x06\x07", 56);
    record.writeUInt32LE(1, 72);
    expect(await costsOf(Buffer.concat([zip.subarray(0, -22), record, Buffer.from(end).fill(255, 8, 20)]))).toEqual(
      COSTS,
    );
  });

  test.each(
    cases([
      [
        "the zeros of XlsxWriter",
        edited({ A: TABLE }, [SHEET, /<v>\d+/g, "<f>A1</f><v>0"], uncalculated),
        {},
        /row 2: .*formula/,
      ],
      [
        "a last row of formulas",
        workbookBytes({ A: [...TABLE, Array(3).fill(xml("><f>A1</f><v/>"))] }),
        {},
        /row 5: .*formula/,
      ],
      [
        "a last column of errors",
        workbookBytes({ A: TABLE.map((row, v) => [...row, v ? xml(' t="e"><v>#N/A</v>') : "Far"]) }),
        {},
        /row 2: .*#N\/A/,
      ],
    ]),
  )("with $what are refused", async ({ content, options, expected }) => {
    await expect(read(content, options)).rejects.toThrow(expected);
  });
});

test("the terminal and the record say what was read, and verify reads it the same way", async () => {
  const run = (text) => dualoc(text.split(" "), { cwd: folder.root });
  folder.write("bare.csv", "4,19\n7,12\n22,5\n");
  expect((await run("bound bare.csv --opening-costs 5")).stderr).toBe(
    "dualoc: read bare.csv as a matrix with 2 sites and 3 clients: guessed that rows are clients (else give --rows facilities)\n",
  );
  folder.write("walks.csv", plain("pupil,school,walk"));
  folder.write("schools.csv", "school,rent\n101,3\n102,4\n");
  await run(
    "bound walks.csv --columns client=pupil,facility=school --facilities schools.csv --facility-columns opening-cost=rent --certificate -o walks.json",
  );
  expect(readRecords(folder.path("walks.json"))[0]).toMatchObject({
    upperBound: 23,
    readAs: expect.stringContaining(
      '6 pairs with 2 sites and 3 clients: client "pupil", facility "school", cost "walk"',
    ),
  });
  expect((await run("verify walks.json")).code).toBe(0);
});

test("the reference lists every label and word", () => {
  const page = readFileSync(`${ROOT}docs/cli.md`, "utf8");
  const listed = new Set(page.split(/[,;|]/).map((word) => word.trim()));
  const known = [...Object.values(SYNONYMS), ...Object.values(WORDS)].flatMap((words) => words.split("|"));
  expect(known.filter((word) => !listed.has(word))).toEqual([]);
});

describe("under unknown labels, in any order, among IDs and words", () => {
  const LABELS = ["alfa", "bravo_2", "kappa", "wert", "omega", "zeta_q", "ding", "lambda"];

  /** Columns as [role, values]; a matrix's columns of costs have a label of their own. */
  function drawTable(shape, random) {
    const [m, n] = [2 + random.below(5), 3 + random.below(9)];
    const list = (length, draw) => Array.from({ length }, (_, i) => draw(i));
    const names = (count, letter, from) =>
      random.below(2) ? list(count, (i) => `${letter}${i}x`) : list(count, (i) => from + 3 * i);
    const number = random.below(2) ? () => 1 + random.below(40) : () => (1 + random.below(4000)) / 100;
    if (shape === "places") {
      const [xs, ys, demands] = [0, 1, 2].map(() => list(n, number));
      const costs = xs.map((x, v) =>
        xs.map((other, u) => Math.sqrt((x - other) ** 2 + (ys[v] - ys[u]) ** 2) * demands[v]),
      );
      return {
        costs,
        columns: [
          ["name", list(n, (i) => `P${i}x`)],
          ["x", xs],
          ["y", ys],
          ["demand", demands],
        ],
      };
    }
    const costs = list(n, () => list(m, number));
    if (shape === "matrix")
      return {
        costs,
        columns: [
          ["client", list(n, (i) => `C${i}x`)],
          ...list(m, (u) => [undefined, costs.map((row) => row[u]), `${"QRSTUV"[u]}uay`]),
        ],
      };
    const [clients, sites] = [names(n, "C", 500), names(m, "S", 20)];
    return {
      costs,
      columns: [
        ["client", clients.flatMap((name) => sites.map(() => name))],
        ["facility", clients.flatMap(() => sites)],
        ["cost", costs.flat()],
      ],
    };
  }

  function drawFile(shape, seed) {
    const random = new Random(seed);
    const { costs, columns } = drawTable(shape, random);
    const rows = [...columns[0][1].keys()];
    if (random.below(2))
      columns.push([shape === "matrix" ? "name" : undefined, rows.map((i) => (seed % 2 ? 70_001 + 13 * i : i + 1))]);
    if (random.below(2)) columns.push([undefined, rows.map(() => ["red", "green", "blue"][random.below(3)])]);
    const order = Int32Array.from(columns.keys());
    random.shuffle(order);
    const labelOf = (i) =>
      columns[i][2] ?? LABELS[(seed + columns.slice(0, i).filter((column) => !column[2]).length) % LABELS.length];
    const lines = [[...order].map(labelOf), ...rows.map((row) => [...order].map((i) => columns[i][1][row]))];
    const siteOrder = [...order].filter((i) => columns[i][2]).map((i) => i - 1);
    return {
      text: lines.join("\n"),
      costs: shape === "matrix" ? costs.map((row) => siteOrder.map((u) => row[u])) : costs,
      told: Object.fromEntries(columns.flatMap(([role], i) => (role ? [[role, labelOf(i)]] : []))),
    };
  }

  test.each(["pairs", "matrix", "places"])("%s: never misread, and read when told", async (shape) => {
    const property = fc.asyncProperty(fc.noBias(fc.nat()), async (seed) => {
      const { text, costs, told } = drawFile(shape, seed);
      const outcome = await costsOf(text).catch((error) => error);
      if (!(outcome instanceof DualocError)) expect(outcome, text).toEqual(costs);
      expect(await costsOf(text, { columns: told }), text).toEqual(costs);
    });
    await fc.assert(property, { endOnFailure: true, numRuns: process.env.FUZZ ? 3000 : 400 });
  });
});
