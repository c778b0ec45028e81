import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { createInstance, DualocError, generate, readInstance, writeInstance } from "dualoc";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ByteStream } from "../../src/formats/bytes/byte-stream.ts";
import { MEMORY_ONLY } from "../../src/formats/in-memory.ts";
import { readOrlib } from "../../src/formats/read/orlib.ts";
import { Reading } from "../../src/formats/reading.ts";
import { EXAMPLE, temporaryFolder } from "../support/context.js";
import { npyBytes, workbookBytes } from "../support/files.js";
import { dataOf, WORKED } from "../support/instances.js";

const folder = temporaryFolder();
const read = (content, options, name = "input") => readInstance(folder.write(name, content), options);
const ORLIB = readFileSync(EXAMPLE, "utf8");
const SIMPLE = "FILE: tiny\n2 3 0\n1 4 1 2 3\n2 5 6 7 8\n";
const rows = WORKED.connectionCosts;

describe("the benchmark formats", () => {
  test.each([
    ["CRLF", ORLIB.replaceAll("\n", "\r\n")],
    ["CR", ORLIB.replaceAll("\n", "\r")],
    ["one line", ORLIB.replaceAll("\n", " ").trim()],
    ["tabs", ORLIB.replaceAll(" ", "\t")],
    ["numbers that end in a dot", ORLIB.replace(/(\d)\n/g, "$1.\n")],
    ["a byte-order mark", `\ufeff${ORLIB}`],
    ["UTF-16", Buffer.from(`\ufeff${ORLIB}`, "utf16le")],
    ["unmarked big-endian UTF-16", Buffer.from(ORLIB, "utf16le").swap16()],
    ["gzipped UTF-16", gzipSync(Buffer.from(`\ufeff${ORLIB}`, "utf16le"))],
  ])("read with %s, whatever the extension", async (_, content) => {
    const instance = await read(content, {}, "misnamed.csv");
    expect(dataOf(instance)).toEqual(WORKED);
    expect(instance.warnings).toEqual([]);
  });

  test("the simple format is the transpose", async () => {
    expect(dataOf(await read(SIMPLE))).toEqual({
      openingCosts: [4, 5],
      connectionCosts: [
        [1, 6],
        [2, 7],
        [3, 8],
      ],
    });
  });

  test("capacities that could bind give a warning", async () => {
    expect((await read(ORLIB.replaceAll("capacity", "5"))).warnings[0]).toMatch(
      /5 capacities are below the total demand of 6/,
    );
    expect((await read(ORLIB.replaceAll("capacity", "6"))).warnings).toEqual([]);
  });

  test("each number equals Number() of its text, wherever the chunks are cut", async () => {
    const number = fc.oneof(
      fc.stringMatching(/^[+-]?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})([eE][+-]?\d{1,2})?$/),
      fc.stringMatching(/^\d{1,9}\.\d{0,8}$/),
      fc.double({ min: -1e280, max: 1e280, noNaN: true }).map(String),
    );
    const tokens = fc.array(fc.tuple(number, fc.constantFrom(" ", "\r\n", "  ", "\t", "\n")), {
      minLength: 1,
      maxLength: 30,
    });
    const property = fc.asyncProperty(tokens, fc.integer({ min: 1, max: 60 }), async (list, size) => {
      const parse = (text) => {
        const bytes = Buffer.from(text);
        const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
          bytes.subarray(i * size, (i + 1) * size),
        );
        return readOrlib(new ByteStream(chunks), new Reading("chunks", {}, MEMORY_ONLY));
      };
      const text = `1 ${list.length} 0 1 ${list.map(([token, blank]) => `1 ${token}${blank}`).join("")}`;
      expect([...(await parse(text.trimEnd())).costs]).toEqual(list.map(([token]) => Number(token)));
      await expect(parse(`${text}x`)).rejects.toThrow(`line ${text.split("\n").length}: found more data`);
    });
    await fc.assert(property, { numRuns: 400 });
  });

  test("thousands of facilities do not make a file pass for a matrix of two columns", async () => {
    await writeInstance(folder.path("wide.txt"), generate("uniform", { facilities: 12_000, clients: 2 }));
    expect((await readInstance(folder.path("wide.txt"), { openingCosts: 1 })).facilities).toBe(12_000);
  });

  test("a file of several chunks is streamed", async () => {
    const instance = generate("uniform", { facilities: 1000, clients: 1100 });
    for (const name of ["large.txt", "large.simple.gz"]) {
      await writeInstance(folder.path(name), instance);
      expect(
        Buffer.from((await readInstance(folder.path(name))).costs.buffer).equals(Buffer.from(instance.costs.buffer)),
      ).toBe(true);
    }
  });
});

describe("JSON", () => {
  test("takes null, Python's Infinity and NaN, demands and other spellings", async () => {
    const instance = await read(
      '{"Fixed_Costs": [1, 2], "costs": [[null, 3], [Infinity, 4], [5, NaN]], "demands": [2, 0, 1], "client_names": [7, "NaN", "c"]}',
    );
    expect(dataOf(instance)).toEqual({
      openingCosts: [1, 2],
      connectionCosts: [
        [Infinity, 6],
        [Infinity, 0],
        [5, Infinity],
      ],
    });
    expect(instance.clientNames).toEqual(["7", "NaN", "c"]);
    expect(instance.warnings).toEqual([
      expect.stringContaining("1 cost is empty, NA or NaN"),
      expect.stringContaining("costsIncludeDemand"),
    ]);
  });

  test("may be laid out over many lines", async () => {
    expect(dataOf(await read(JSON.stringify(WORKED, undefined, 2)))).toEqual(WORKED);
  });
});

test.each([{ type: "<f8" }, { type: ">f4", byColumns: true }, { type: "<i8" }, { type: "|u1", byColumns: true }])(
  "NumPy %j",
  async (layout) => {
    const openingCosts = folder.write("opening.npy", npyBytes(WORKED.openingCosts));
    expect(dataOf(await read(npyBytes(rows, layout), { openingCosts }))).toEqual(WORKED);
  },
);

test.each(
  [
    ["an empty file", "", /input: the file is empty/],
    ["a truncated file", ORLIB.slice(0, -8), /line 18: .*expected 48 numbers .* found 44/],
    ["extra data", `${ORLIB}5`, /line 19: found more data/],
    ["a letter in a number", ORLIB.replace("8 4 9", "8 4O 9"), /line 10: expected a number, found "4O"/],
    ["a hexadecimal number", ORLIB.replace("13", "0x1F"), /"0x1F"/],
    ["a decimal comma", ORLIB.replace("13", "1,3"), /line 8: .*"1,3".*decimal point/],
    ["the word capacity as a cost", ORLIB.replace("13", "capacity"), /line 8: .*"capacity"/],
    ["an overflow", ORLIB.replace("13", "1e999"), /write inf/],
    ["no sites", "0 6\n", /number of sites/],
    ["a huge header", "2000000000 2000000000\n1 1\n", /line 1: .*limit of 250000000/],
    ["a short row of the simple format", SIMPLE.replace(" 3\n", "\n"), /line 4: expected the site number 2, found 5/],
    ["a long token", `1 1 0 ${"1".repeat(5000)} 1 1`, /token is longer than the limit/],
    ["endless blanks", `1 1${" ".repeat(40e6)}`, /run of blanks/],
    ["a long cell", `a,b\n${"x".repeat(5000)},1\n`, /line 2: a cell is longer than the limit/],
    ["endless empty rows", `1,2\n${"\n".repeat(200_000)}`, /empty rows/],
    ["binary data", Buffer.from([1, 2, 0, 0, 3, 0, 0, 0, 9]), /binary/],
    ["a cut gzip", gzipSync(ORLIB).subarray(0, 50), /gzip data is damaged/],
    ["a gzip bomb", gzipSync("1,1\n".repeat(20e6)), /limit of 200 times/],
    ["deep JSON", `{"a":${"[".repeat(1e5)}`, /nesting/],
    [
      "faulty JSON",
      '{\n"openingCosts": [1],\n"connectionCosts": [[1 2]]}',
      /line 3: this is not valid JSON: comma expected/,
    ],
    ["a key given twice", '{"openingCosts":[1],"openingCosts":[2],"connectionCosts":[[1]]}', /appears twice/],
    ["ragged JSON", '{"openingCosts":[1,2],"connectionCosts":[[1,2],[3]]}', /connectionCosts\[1\]: expected 2 costs/],
    ["JSON of a later version", JSON.stringify({ version: 99, ...WORKED }), /upgrade/],
    [
      "two instances where one is wanted",
      `${JSON.stringify(WORKED)}\n${JSON.stringify(WORKED)}\n`,
      /line 2: expected one instance/,
    ],
    ["a cut NumPy file", npyBytes(rows).subarray(0, 200), /expected 30 numbers, found 9/],
    ["pickled objects", Buffer.from(npyBytes(rows).toString("latin1").replace("<f8", "|O8"), "latin1"), /"O8"/],
    [
      "a workbook bomb",
      workbookBytes({ a: [[1]] }, { "xl/pad.xml": new Uint8Array(270 * 2 ** 20) }),
      /limit of 256 MB/,
    ],
    [
      "a sheet with a far cell",
      workbookBytes({ a: [[() => '<c r="XFD1048576"><v>1</v></c>']] }),
      /spans 1048576 × 16384/,
    ],
    ["an old workbook", Buffer.from([0xd0, 0xcf, 0x11, 0xe0, 0, 0]), /save it as xlsx/],
  ].map(([what, content, message]) => ({ what, content, message })),
)("$what is refused with its cause", async ({ content, message }) => {
  const error = await read(content).catch((caught) => caught);
  expect(error).toBeInstanceOf(DualocError);
  expect(error.message).toMatch(message);
  expect(error.message).toContain(folder.path("input"));
});

test("every reader keeps to the limit on cells", async () => {
  const pairs = "client,facility,cost\na,p,1\nb,q,1\nc,r,1\n";
  for (const content of [
    ORLIB,
    SIMPLE,
    JSON.stringify(WORKED),
    npyBytes(rows),
    rows.join("\n"),
    pairs,
    "x,y\n0,0\n1,1\n2,2\n",
    workbookBytes({ rows }),
  ]) {
    await expect(read(content, { maxCells: 5, openingCosts: 1 })).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  }
});

describe("writing and reading", () => {
  const finite = fc
    .oneof(
      fc.double({ min: -1e280, max: 1e280, noNaN: true }),
      fc.integer(),
      fc.nat(99_999).map((n) => n / 1000),
    )
    .map((n) => n + 0);
  const awkward = fc.constantFrom(
    "total",
    "opening cost",
    "demand",
    "x",
    "y",
    "=SUM(A1)",
    "-1",
    "'",
    "'@a",
    "a,b",
    'a"b',
    "a;b",
    "a\tb",
    "a\nb",
    "12",
    "inf",
    "client",
    "",
    "Forlì",
  );
  const name = fc.oneof(
    awkward,
    fc.string({ minLength: 1 }).map((text) => text.trim()),
  );
  const exactly = (length) => ({ minLength: length, maxLength: length });
  const inputs = fc.tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 5 })).chain(([m, n]) =>
    fc.record({
      openingCosts: fc.array(finite, exactly(m)),
      connectionCosts: fc.array(fc.array(fc.oneof(finite, fc.constant(Infinity)), exactly(m)), exactly(n)),
      facilityNames: fc.option(fc.uniqueArray(name, exactly(m)), { nil: undefined }),
      clientNames: fc.option(fc.uniqueArray(name, exactly(n)), { nil: undefined }),
    }),
  );

  test.each(["txt", "simple", "json", "csv", "csv.gz"])("a .%s returns the same instance", async (extension) => {
    const path = folder.path(`round.${extension}`);
    const property = fc.asyncProperty(inputs, async (input) => {
      const instance = createInstance(input);
      await writeInstance(path, instance, { onNotice: () => {} });
      const back = await readInstance(path);
      expect(dataOf(back)).toEqual(dataOf(instance));
      if (!/json|csv/.test(extension)) return;
      const named = (names, count) => names ?? Array.from({ length: count }, (_, i) => String(i + 1));
      expect(named(back.facilityNames, back.facilities)).toEqual(named(input.facilityNames, back.facilities));
      expect(named(back.clientNames, back.clients)).toEqual(named(input.clientNames, back.clients));
    });
    await fc.assert(property);
  });
});

const TABLE = `client,demand,A,B\nopening cost,,4,"1,234.5"\nAlba,2,12,inf\nBrà,3,8,\n`;
test.each(
  Object.entries({
    "OR-Library": ORLIB,
    simple: SIMPLE,
    JSON: JSON.stringify({ name: "a", ...WORKED }),
    matrix: TABLE,
    pairs: "from;to;km;fixed cost\na;p;1,5;2\nb;q;2;3\nb;p;4;2\n",
    points: "name,lat,lon,demand,opening cost\na,43.5,11.25,1,2\nb,44,12,,3\n",
    gzip: gzipSync(TABLE),
    "UTF-16": Buffer.from(`\ufeff${TABLE}`, "utf16le"),
    NumPy: npyBytes(rows),
    xlsx: workbookBytes({ rows }),
  }).map(([format, content]) => ({ format, content })),
)("damaged $format gives an instance or our own error", async ({ content }) => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n\t ",;.-e0{}[]')));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(content.length)), fc.nat(6), fc.array(byte, { maxLength: 3 })), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.asyncProperty(edits, fc.constantFrom({}, { openingCosts: 1 }), async (list, options) => {
    const bytes = [...Buffer.from(content)];
    for (const [at, removed, inserted] of list) bytes.splice(at, removed === 6 ? bytes.length : removed, ...inserted);
    const outcome = await read(Buffer.from(bytes), options).catch((error) => error);
    if (outcome instanceof Error) expect(outcome, outcome.stack).toBeInstanceOf(DualocError);
    else expect(outcome.costs.some(Number.isNaN)).toBe(false);
  });
  await fc.assert(property);
});
