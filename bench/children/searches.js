// Searches large instances in turn on one engine.
import { createEngine, generate } from "dualoc";

const engine = createEngine({ threads: 2 });
let orderings = 0;
for (let seed = 1; seed <= Number(process.argv[2]); seed++) {
  const instance = generate("euclidean", { facilities: 2000, clients: 2000, seed });
  orderings += (await engine.bound(instance, { orderings: 500 })).orderings;
}
await engine.close();
console.log(JSON.stringify({ orderings }));
