// Reads one file.
import { readInstance } from "dualoc";

const started = performance.now();
const { costs } = await readInstance(process.argv[2], { openingCosts: 1 });
console.log(JSON.stringify({ cells: costs.length, readSeconds: (performance.now() - started) / 1000 }));
