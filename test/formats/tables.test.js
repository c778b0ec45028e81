import { readInstance } from "dualoc";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../support/context.js";
import { workbookBytes } from "../support/files.js";
import { dataOf } from "../support/instances.js";

const folder = temporaryFolder();

/** `opening`, if given, is the content of a file of opening costs. */
function read(content, { opening, ...options } = {}) {
  if (opening !== undefined) options.openingCosts = folder.write("opening", opening);
  return readInstance(folder.write("table", content), options);
}

const CLEAN = "client,Pisa,Forlì\nopening cost,1500,2\nAlba,3.5,4\nBra,5,6000.25\nCuneo,7,8\n";
const EXPECTED = {
  openingCosts: [1500, 2],
  connectionCosts: [
    [3.5, 4],
    [5, 6000.25],
    [7, 8],
  ],
};
const NAMES = { facilityNames: ["Pisa", "Forlì"], clientNames: ["Alba", "Bra", "Cuneo"] };
const BARE = "3.5,4\n5,6000.25\n7,8\n";
const NO_OPENING = CLEAN.replace(/opening.*\n/, "");
const PAIRS = "Alba,Pisa,3.5\nAlba,Forlì,4\nBra,Pisa,5\nBra,Forlì,6000.25\nCuneo,Pisa,7\nCuneo,Forlì,8\n";
const BY_NAME = "facility,opening cost\nForlì,2\nPisa,1500\n";
const cells = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.split(",").map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell))));
const cases = (list) => list.map(([what, content, options, message]) => ({ what, content, options, message }));

test.each(
  cases([
    ["as it is", CLEAN],
    ["in Windows-1252", Buffer.from(CLEAN, "latin1")],
    [
      "in UTF-16 with tabs and CRLF",
      Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t").replaceAll("\n", "\r\n")}`, "utf16le"),
    ],
    ["with a sep= line", `sep=|\n${CLEAN.replaceAll(",", "|")}`],
    [
      "with titles, margins and empty rows",
      `Study 2026,,\nExported:,today\n\n${CLEAN.replace(/^(.+)$/gm, "$1,,\n,,,,")}`
        .replace(/^(.)/gm, ",$1")
        .replace("Exported:,today", "Draft"),
    ],
    ["with quotes and padding", CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    [
      "with decimal commas and thousands dots",
      "client;Pisa;Forlì\nFixed Costs (€);1.500;2\nAlba;3,5;4\nBra;5;6.000,25\nCuneo;7;8",
    ],
    ["with thousands blanks", "client;Pisa;Forlì\nSETUP_COST;1\u202f500;2\nAlba;3,5;4\nBra;5;6 000,25\nCuneo;7;8"],
    ["with currency signs", ',Pisa,Forlì\nAlba,$3.50,$4\nBra,$ 5,"$6,000.25"\nCuneo,$7,$8\nfixed cost,"$1,500",$2'],
    ["with facilities as rows", "site\tAlba\tBra\tCuneo\tfixed cost\nPisa\t3.5\t5\t7\t1500\nForlì\t4\t6000.25\t8\t2"],
    ["with its names last", "Pisa,Forlì,client\n1500,2,opening cost\n3.5,4,Alba\n5,6000.25,Bra\n7,8,Cuneo"],
    ["with demands", "client,demand,Pisa,Forlì\nopening cost,,1500,2\nAlba,0.5,7,8\nBra,1,5,6000.25\nCuneo,2,3.5,4"],
    ["as R writes it", NO_OPENING.replace("client,", ""), { opening: BY_NAME }],
    ["with opening costs in a row of their own file", NO_OPENING, { opening: "Forlì,Pisa\n2,1500" }],
    [
      "turned, as the names of the opening costs show",
      ",Alba,Bra,Cuneo\nPisa,3.5,5,7\nForlì,4,6000.25,8",
      { opening: BY_NAME },
    ],
    ["as pairs", `Customer ID,Warehouse,Cost\n${PAIRS}Alba,Pisa,3.5\n`, { opening: BY_NAME }],
    ["as a routing table", `origin,destination,distance_km\n${PAIRS}`, { opening: '{"Pisa":1500,"Forlì":2}' }],
    ["as pairs without a header", PAIRS, { opening: "Forlì,2\nPisa,1500" }],
    [
      "as a workbook behind a sheet of notes",
      workbookBytes({ Notes: [["see over"]], Costs: [["Study"], [], ...cells(CLEAN)] }),
    ],
    ["on a chosen sheet", workbookBytes({ Old: cells(BARE), New: cells(CLEAN) }), { sheet: "New" }],
  ]),
)("a matrix reads $what", async ({ content, options }) => {
  const instance = await read(content, options);
  expect(dataOf(instance)).toEqual(EXPECTED);
  expect(instance).toMatchObject({ ...NAMES, warnings: [] });
});

test.each(
  cases([
    ["commas", BARE],
    ["blanks, as NumPy writes it", "3.5e+00 4.0e+00\n5.0e+00 6.00025e+03\n7.0e+00 8.0e+00\n"],
    ["the numbering of pandas", ",0,1\n0,3.5,4\n1,5,6000.25\n2,7,8\n"],
    ["names only for the columns", `A,B\n${BARE}`],
  ]),
)("bare numbers read with $what", async ({ content }) => {
  expect(dataOf(await read(content, { opening: "1500\n2\n" }))).toEqual(EXPECTED);
});

test("a header of numbers under an unknown word shows by the opening costs below it", async () => {
  const instance = await read("Ort,53100,47121\nopening cost,1,2\nAlba,3,4\n");
  expect(instance).toMatchObject({ facilityNames: ["53100", "47121"], clientNames: ["Alba"] });
});

test("whole numbers between tabs are a matrix, not a benchmark file", async () => {
  expect(dataOf(await read("2\t3\n4\t5\n", { openingCosts: 1 })).connectionCosts).toEqual([
    [2, 3],
    [4, 5],
  ]);
});

test.each(
  cases([
    ["a total row", `${CLEAN}Total,15.5,6012.25\n`, {}, /line 6: left out the row "Total"/],
    [
      "a total column",
      CLEAN.replace(/\n/g, ",9\n").replace(",9", ",Grand total"),
      {},
      /left out the column "Grand total"/,
    ],
    ["a column of notes", CLEAN.replace(/\n/g, ",checked\n"), {}, /holds words/],
    ["capacities", `${CLEAN}capacity,9,9\n`, {}, /capacities are ignored/],
    ["a second sheet of numbers", workbookBytes({ A: cells(CLEAN), B: cells(BARE) }), {}, /--sheet/],
    ["an opening cost too many", NO_OPENING, { opening: `${BY_NAME}Roma,1\n` }, /"Roma"/],
  ]),
)("$what is left out, with a warning", async ({ content, options, message }) => {
  const instance = await read(content, options);
  expect(dataOf(instance)).toEqual(EXPECTED);
  expect(instance.warnings).toEqual([expect.stringMatching(message)]);
});

test.each(
  cases([
    ["a total under another label", `${CLEAN}All,15.5,6012.25\n`, {}, /sum of the others/],
    ["a numbering as the first row", "0,1,2\n5,4,3\n", { openingCosts: 1 }, /looks like a numbering/],
    [
      "names that differ only in case",
      `client,facility,cost\n${PAIRS}ALBA,Pisa,1\n`,
      { openingCosts: 1 },
      /"Alba" and "ALBA"/,
    ],
    [
      "a column of numbers that is not understood",
      "x,y,people\n0,0,5\n",
      { openingCosts: 1 },
      /ignored the column "people"/,
    ],
    ["text of another code page", Buffer.from(CLEAN.replace("Alba", "\xcc\xee\xf1\xea"), "latin1"), {}, /--encoding/],
  ]),
)("$what gives a warning", async ({ content, options, message }) => {
  expect((await read(content, options)).warnings).toEqual([expect.stringMatching(message)]);
});

test("inf forbids a pair; so do empty cells, NA and NaN, which are counted", async () => {
  const instance = await read("client,A,B\na,inf,1\nb,,2\nc,NA,(3)\nd,−4,NaN\n", { openingCosts: 1 });
  expect(dataOf(instance).connectionCosts).toEqual([
    [Infinity, 1],
    [Infinity, 2],
    [Infinity, -3],
    [-4, Infinity],
  ]);
  expect(instance.warnings).toEqual([expect.stringMatching(/line 3: 3 costs are empty/)]);
  const pairs = await read("client,facility,cost\na,P,1\nb,Q,2\n", { openingCosts: 1 });
  expect(dataOf(pairs).connectionCosts).toEqual([
    [1, Infinity],
    [Infinity, 2],
  ]);
});

test("the number style is decided once for the whole file, or by an option", async () => {
  const costs = async (content, options) => [...(await read(content, { openingCosts: 1, ...options })).costs];
  const filler = "1;1\n".repeat(30_000);
  expect((await costs(`1,234;1.000\n${filler}0,5;2\n`)).slice(0, 2)).toEqual([1.234, 1000]);
  expect((await costs(`1,234;1.000\n${filler}0.5;2\n`)).slice(0, 2)).toEqual([1234, 1]);
  expect(await costs("1,234;2", { decimal: "comma" })).toEqual([1.234, 2]);
  expect(await costs("1,234;2", { decimal: "point" })).toEqual([1234, 2]);
  expect(await costs("1.234,2")).toEqual([1.234, 2]);
  expect(
    (await read(Buffer.from(CLEAN.replace("Alba", "\xcc\xee"), "latin1"), { encoding: "windows-1251" })).clientNames[0],
  ).toBe("Мо");
});

test.each(
  cases([
    ["an ambiguous number", 'client,A\nopening cost,"1,234"\na,5\n', {}, /line 2: "1,234" is ambiguous.*--decimal/],
    ["two number styles", "client;A\nopening cost;1,5\na;2.5\n", {}, /line 3: "2.5" .* "1,5" in line 2/],
    ["two currencies", CLEAN.replace("3.5", "$3.5").replace("7", "€7"), {}, /currency/],
    ["a percentage", CLEAN.replace("7", "7%"), {}, /line 5: column 2: .*"7%"/],
    ["a slip in the first cell", BARE.replace("3.5", "3.S"), { openingCosts: 1 }, /line 1: column 1: .*"3.S"/],
    ["a short row", CLEAN.replace(",8", ""), {}, /line 5: expected 3 cells, found 2/],
    ["an unquoted separator", CLEAN.replace("6000", "6,000"), {}, /line 4: expected 3 cells, found 4.*quotes/],
    ["a quote that never closes", CLEAN.replace("Bra", '"Bra'), {}, /line 4: a quote opens/],
    ["a name given twice", CLEAN.replace("Bra", "Alba"), {}, /line 4: the name "Alba" appears twice/],
    ["opening costs given twice", `${CLEAN}fixed cost,1,1\n`, {}, /given twice/],
    ["a negative demand", "client,demand,A\na,-1,2\n", { openingCosts: 1 }, /a demand from 0/],
    ["no opening costs", BARE, {}, /--opening-costs/],
    [
      "a site without an opening cost",
      NO_OPENING,
      { opening: "Pisa,1\nRoma,2" },
      /no opening cost for the site "Forlì"/,
    ],
    ["too few opening costs", BARE, { opening: "1\n" }, /expected 2 opening costs/],
    [
      "a pair with two costs",
      `client,facility,cost\n${PAIRS}Bra,Pisa,9\n`,
      { openingCosts: 1 },
      /line 8: the pair "Bra", "Pisa" .* 5 and 9/,
    ],
    ["a latitude beyond the pole", "lat,lon\n120,10\n", { openingCosts: 1 }, /line 2: the latitude 120/],
    [
      "a workbook's error cell",
      workbookBytes({
        A: [
          [1, (at) => `<c r="${at}" t="e"><v>#DIV/0!</v></c>`],
          [3, 4],
        ],
      }),
      { openingCosts: 1 },
      /row 1: column 2: .*#DIV/,
    ],
    [
      "a formula without a value",
      workbookBytes({
        A: [
          [1, 2],
          [3, (at) => `<c r="${at}"><f>A1</f><v></v></c>`],
        ],
      }),
      { openingCosts: 1 },
      /row 2: .*never calculated/,
    ],
  ]),
)("$what is refused", async ({ content, options, message }) => {
  await expect(read(content, options)).rejects.toThrow(message);
});

describe("points", () => {
  test("cost demand × distance × the rate, and each row is what its cells make it", async () => {
    const instance = await read("name,x,y,demand,opening cost\nA,0,0,2,9\nB,3,4,1,\nC,6,8,,7\n", {
      costPerDistance: 10,
    });
    expect(dataOf(instance)).toEqual({
      openingCosts: [9, 7],
      connectionCosts: [
        [0, 200],
        [50, 50],
      ],
    });
    expect(instance).toMatchObject({
      facilityNames: ["A", "C"],
      clientNames: ["A", "B"],
      coordinates: { facilities: [0, 0, 6, 8] },
    });
  });

  test("are all clients and facilities when nothing else is said", async () => {
    expect(dataOf(await read("X;Y\n0;0\n3;4\n", { openingCosts: 2 }))).toEqual({
      openingCosts: [2, 2],
      connectionCosts: [
        [0, 5],
        [5, 0],
      ],
    });
  });

  test("take their part from a type column, or from the file of opening costs", async () => {
    const typed = await read("id,type,x,y\nA,depot,0,0\nB,customer,3,4\n", { openingCosts: 2 });
    expect(typed).toMatchObject({ facilityNames: ["A"], clientNames: ["B"] });
    expect((await read("city,x,y\nA,0,0\nB,3,4\n", { opening: "B,5" })).facilityNames).toEqual(["B"]);
  });

  test("on the Earth are great-circle kilometres apart", async () => {
    const { costs } = await read("Longitude,Latitude\n0,0\n90,0\n45,90\n", { openingCosts: 1 });
    for (const cost of costs.subarray(1, 3)) expect(cost).toBeCloseTo((6371.0088 * Math.PI) / 2, 8);
  });
});
