// All that is compiled twice. See portable.ts.
export * from "./compact.js";
export * from "./pivot.js";
export * from "./sort.js";
export * from "./step.js";
export * from "./sums.js";
