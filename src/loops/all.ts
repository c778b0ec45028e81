// All that is compiled twice. See portable.ts.
export * from "./climb.js";
export * from "./dense.js";
export * from "./feasible.js";
export * from "./minima.js";
export * from "./moves.js";
export * from "./pivot.js";
export * from "./places.js";
export * from "./rows.js";
export * from "./serve.js";
export * from "./sort.js";
export * from "./step.js";
export * from "./sums.js";
export * from "./trials.js";
