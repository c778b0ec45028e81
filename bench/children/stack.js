// The warm seconds of `solve` on a stack: node stack.js THREADS ITEMS FACILITIES CLIENTS
import { createEngine, createStack, solve } from "dualoc";
import { race } from "../lib/measure.js";
import { euclideanArrays } from "../lib/stacks.js";

const [threads, ...shape] = process.argv.slice(2).map(Number);
const { input } = euclideanArrays(...shape);
const engine = createEngine({ threads });
const [seconds] = await race(3, () => (threads === 1 ? solve : engine.solve)(createStack(input)));
await engine.close();
console.log(JSON.stringify({ seconds }));
