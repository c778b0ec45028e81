// Solves an .mps file with the highs package, and times only the solve.
import { readFileSync } from "node:fs";
import loadHighs from "highs";

const [path, cap] = process.argv.slice(2);
const model = (await loadHighs()).createModel({ format: "mps", data: readFileSync(path) });
model.options.set({ output_flag: false, time_limit: Number(cap) });
const started = performance.now();
model.run();
const solveSeconds = (performance.now() - started) / 1000;
const OPTIMAL = 7;
console.log(
  JSON.stringify({ solveSeconds, value: model.getObjectiveValue(), finished: model.getModelStatus() === OPTIMAL }),
);
