// Re-bounds an instance as its opening costs change, as a pricing loop or a Lagrangian method would.
import { bound, generate, withOpeningCosts } from "dualoc";

const options = { tolerance: 1e-4 };
let instance = generate("euclidean", { facilities: 100, clients: 400 });
let result = bound(instance, options);
console.log(`start: bound ${result.bound.toFixed(0)} after ${result.sweeps} sweeps`);

for (let round = 1; round <= 3; round++) {
  // One of the open facilities gets dearer.
  const site = result.open[round];
  instance = withOpeningCosts(instance, instance.openingCosts.with(site, 1.02 * instance.openingCosts[site]));
  result = bound(instance, { ...options, start: result });
  console.log(`round ${round}: bound ${result.bound.toFixed(0)} after ${result.sweeps} sweeps`);
}

// Opening a facility lifts the bound by its slack, so those with much of it are in no better plan.
const closed = [...result.slack.keys()].filter((u) => result.bound + result.slack[u] > result.upperBound + 1);
result = bound(instance, { ...options, start: result, closed });
console.log(
  `with ${closed.length} facilities closed: bound ${result.bound.toFixed(0)}, plan ${result.upperBound.toFixed(0)}`,
);
