// What a user would write without the engine: read and bound each file of a folder, and keep the records.
import { closeSync, openSync, readdirSync, writeSync } from "node:fs";
import { join } from "node:path";
import { bound, readInstance } from "dualoc";

const [folder, output] = process.argv.slice(2);
const file = openSync(output, "w");
const names = readdirSync(folder).sort();
for (const name of names) {
  const { instance, bound: value, upperBound } = bound(await readInstance(join(folder, name)));
  writeSync(file, `${JSON.stringify({ instance, value, upperBound })}\n`);
}
closeSync(file);
console.log(JSON.stringify({ instances: names.length }));
