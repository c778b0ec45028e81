import type { ByteStream } from "../bytes/byte-stream.js";
import { latin1 } from "../bytes/bytes.js";
import { countLines } from "../bytes/decode.js";
import { MAX_TOKEN } from "../limits.js";
import type { Draft, Reading } from "../reading.js";
import { NumberScanner, readShape, type Scan } from "./number-scanner.js";

function* scanSimple(scanner: NumberScanner, reading: Reading): Scan<Draft> {
  const { facilities, clients, description } = yield* readShape(scanner, reading, (m, n) => 3 + m * (2 + n));
  const costs = reading.matrix(scanner.line, facilities, clients);
  while (!scanner.readOne()) yield;
  const third = scanner.value;
  if (!Number.isInteger(third) || third < 0 || third > facilities) {
    const expected = `0, or the count to open up to ${facilities}, after the numbers of sites and clients`;
    throw reading.fault(scanner.line, `expected ${expected}, found ${third}`);
  }
  const openingCosts = new Float64Array(facilities);
  for (let u = 0; u < facilities; u++) {
    while (!scanner.readOne()) yield;
    const number = scanner.value;
    if (number !== u + 1) {
      const hint = u > 0 ? `; site ${u} should have exactly ${clients} costs` : "";
      throw reading.fault(scanner.line, `expected the site number ${u + 1}, found ${number}${hint}`);
    }
    while (!scanner.read("number", openingCosts, u, 1)) yield;
    while (!scanner.read("cost", costs, u, clients, facilities)) yield;
  }
  yield* scanner.expectEnd(description);
  return { facilities, costs, openingCosts, openCount: third || undefined };
}

/** `FILE: name`; `facilities clients p`, with 0 for any count; for each facility its number, its opening cost and all its costs. */
export async function readSimple(stream: ByteStream, reading: Reading): Promise<Draft> {
  const head = latin1(await stream.peek(MAX_TOKEN), MAX_TOKEN);
  const title = /^\s*FILE\s*:[^\r\n]*/i.exec(head)?.[0] ?? "";
  if (title.length === MAX_TOKEN)
    throw reading.overLimit(1, `the FILE line is longer than the limit of ${MAX_TOKEN} characters`);
  stream.skip(title.length);
  const scanner = new NumberScanner(reading);
  scanner.line += countLines(title);
  return scanner.drive(scanSimple(scanner, reading), stream);
}
