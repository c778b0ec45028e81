// The quick ways through a long table, each beside the plain way.
import { parse } from "csv-parse/sync";
import { readInstance } from "dualoc";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { copyPairs } from "../../src/costs/create-instance.ts";
import { intoRows } from "../../src/costs/pair-list.ts";
import { NODE } from "../../src/engine/files/platform.ts";
import { ByteStream } from "../../src/formats/bytes/byte-stream.ts";
import { NumberList } from "../../src/formats/number-list.ts";
import { Reading } from "../../src/formats/reading.ts";
import { csvRows } from "../../src/formats/table/csv-rows.ts";
import { plainNumber } from "../../src/formats/table/number-text.ts";
import { Random } from "../../src/runtime/random.ts";
import { TextIndex } from "../../src/runtime/text-index.ts";

const textOf = (signs, maxLength) => fc.string({ unit: fc.constantFrom(...signs), maxLength, size: "max" });

test("an index of texts gives the positions that a list gives", () => {
  const property = fc.property(fc.array(textOf("ab\0\x7f\x80é", 10), { maxLength: 300, size: "max" }), (texts) => {
    const [index, list] = [new TextIndex(), []];
    for (const text of texts) {
      expect(index.find(text)).toBe(list.indexOf(text));
      if (!list.includes(text)) list.push(text);
      expect(index.place(text)).toBe(list.indexOf(text));
    }
  });
  fc.assert(property);
});

test("a plain number is what Number gives, and nothing else is one", () => {
  const property = fc.property(textOf("0123456789012345.-", 19), fc.boolean(), (text, mayHavePoint) => {
    const isPlain = (mayHavePoint ? /^-?\d{1,15}(\.\d+)?$/ : /^-?\d{1,15}$/).test(text);
    expect(plainNumber(text, mayHavePoint)).toBe(isPlain ? Number(text) : Number.NaN);
  });
  fc.assert(property, { numRuns: 5000 });
});

test("cells are trimmed as a CSV parser trims them, wherever a blank stands", async () => {
  const cell = fc.oneof({ arbitrary: fc.constant("a b"), weight: 8 }, textOf("a \u00a0", 3));
  const lines = fc.array(fc.array(cell, { minLength: 2, maxLength: 3 }), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(lines, fc.constantFrom("\n", "\r\n", "\r"), async (rows, ending) => {
    const text = rows.map((cells) => cells.join(",") + ending).join("");
    const { batches } = await csvRows(new ByteStream([Buffer.from(text)]), new Reading("a.csv", {}, NODE));
    const found = [];
    for await (const batch of batches) found.push(...batch.map(({ cells }) => cells));
    expect(found).toEqual(parse(text, { relax_column_count: true }).map((cells) => cells.map((one) => one.trim())));
  });
  await fc.assert(property, { numRuns: 500 });
});

test.each([
  ["short rows", 50, 8],
  ["long rows", 3, 300],
  ["long rows in several blocks", 200, 300],
  ["one long row among short ones", 60, 300],
])("pairs come out in order from %s", (name, clients, longest) => {
  const lengthOf = (v) => (v === 1 || !name.startsWith("one") ? longest : 2);
  const inOrder = [...Array(clients).keys()].flatMap((v) => [...Array(lengthOf(v)).keys()].map((u) => [v, u]));
  const mixed = inOrder.map((_, i) => inOrder[(i * 7919) % inOrder.length]);
  for (const pairs of [mixed, mixed.toSorted(([v], [w]) => v - w)]) {
    const [client, facility] = [0, 1].map((end) => Int32Array.from(pairs, (pair) => pair[end]));
    const distance = Float64Array.from(pairs, ([v, u]) => 1000 * v + u);
    const rows = intoRows({ client, facility, distance, length: distance.map((one) => one + 1) }, longest, clients);
    expect([...rows.distance]).toEqual(inOrder.map(([v, u]) => 1000 * v + u));
    expect([...rows.length]).toEqual(inOrder.map(([v, u]) => 1000 * v + u + 1));
    expect([...rows.facility]).toEqual(inOrder.map(([, u]) => u));
  }
});

describe.each(["PLAIN", "RLE_DICTIONARY"])("a long list of pairs in %s Parquet, taken by its columns", (encoding) => {
  const rows = Array.from({ length: 4000 }, (_, k) => [`c${k >> 3}`, BigInt((5 * k) % 64), (k * 37) % 101]);
  const read = async (changes) => {
    const all = Object.assign([...rows], changes);
    const columnData = ["client", "facility", "cost"].map((name, c) => ({
      name,
      type: ["STRING", "INT64", "DOUBLE"][c],
      data: all.map((row) => row[c]),
      encoding,
    }));
    const files = [
      new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 1700 })),
      Buffer.from(`client,facility,cost\n${all.join("\n")}`),
    ];
    return Promise.all(files.map((bytes) => readInstance(bytes, { openingCosts: 5 }).catch((error) => error)));
  };

  test("gives what the same rows give in CSV", async () => {
    const [parquet, csv] = await read({
      1500: ["c187", 12n, null],
      1501: ["c187", 17n, Number.NaN],
      2001: [" c250 ", 21n, 7],
      2500: [null, null, null],
      3000: ["c3", 99n, 1],
      3999: ["Total", null, 12_345],
    });
    for (const key of ["costs", "clientNames", "facilityNames"]) expect(parquet[key]).toEqual(csv[key]);
    expect(parquet.warnings).toEqual([
      expect.stringMatching(/row 4000: left out a total/),
      expect.stringMatching(/row 1501/),
    ]);
  });

  test("names the row of a pair that is given twice", async () => {
    const [parquet] = await read({ 3210: ["c0", 5n, 1234] });
    expect(parquet.message).toMatch(/row 3211: the pair "c0", "5" is given twice/);
  });
});

test("Parquet whose page points beyond its dictionary is damaged, and not a list with a missing cost", async () => {
  const columnData = Object.entries({ client: ["a", "b", "c"], facility: ["u", "u", "u"], cost: [5, 6, 7] }).map(
    ([name, data]) => ({ name, data, nullable: false, encoding: name === "cost" ? "RLE_DICTIONARY" : "PLAIN" }),
  );
  const bytes = Buffer.from(parquetWriteBuffer({ columnData, codec: "UNCOMPRESSED" }));
  expect([...(await readInstance(bytes, { openingCosts: 1 })).costs]).toEqual([5, 6, 7]);
  // A width of two bits, one packed run, and in it the positions 0, 1 and 2. The last becomes 3.
  bytes[bytes.indexOf(Buffer.of(2, 3, 0b10_01_00)) + 2] = 0b11_01_00;
  await expect(readInstance(bytes, { openingCosts: 1 })).rejects.toThrow(/damaged.*beyond its dictionary/);
});

test("rows of pairs are sorted, however long and however sparse they are", () => {
  for (const [facilities, length] of [
    [9, 9],
    [300, 20],
    [300, 200],
    [30_000, 40],
  ]) {
    const random = new Random(facilities + length);
    const rows = [0, 1, 2].map(() => [...new Set(Array.from({ length }, () => random.below(facilities)))]);
    const pairs = rows.flatMap((row, v) => [...row, row[0]].map((u) => [v, u, u + v / 4])).reverse();
    const { first, facility, distance } = copyPairs(pairs, facilities, rows.length);
    const sorted = rows.map((row) => row.toSorted((a, b) => a - b));
    expect(sorted.map((_, v) => [...facility.subarray(first[v], first[v + 1])])).toEqual(sorted);
    expect([...distance]).toEqual(sorted.flatMap((row, v) => row.map((u) => u + v / 4)));
  }
});

test.each([0, 300, 70_000, 300_000])("a list of numbers keeps them all, if it expects %d more", (count) => {
  const [list, all] = [new NumberList(), Float64Array.from({ length: 140_000 }, (_, i) => i / 2)];
  for (const value of all.subarray(0, 300)) list.push(value);
  list.expect(count);
  for (let at = 300; at < all.length; at += 777) list.pushAll(all.subarray(at, at + 777));
  expect([Buffer.from(list.toArray().slice().buffer).equals(Buffer.from(all.buffer)), list.get(139_999)]).toEqual([
    true,
    69_999.5,
  ]);
});
