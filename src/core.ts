// The part of the API that needs nothing of Node.
export { createInstance, type InstanceInput, withOpeningCosts } from "./costs/create-instance.js";
export { createStack, type Stack, type StackArray, type StackInput } from "./costs/create-stack.js";
export { type GenerateOptions, type GeneratorKind, generate } from "./costs/generators.js";
export { readInstance } from "./formats/in-memory.js";
export { type CompareOptions, compare, type NamedScenario } from "./jobs/compare.js";
export { bound, center, cover, evaluate, solve } from "./jobs/direct.js";
export type { Columns } from "./jobs/stack-call.js";
export { type BestOptions, bestPlans, type SensitivityOptions, sensitivity } from "./jobs/studies.js";
export type { ProgressReport, Watching } from "./jobs/watcher.js";
export { DualocError, type ErrorCode } from "./model/errors.js";
export type { Coordinates, Instance } from "./model/instance.js";
export type { LimitUse, NamedLimit } from "./model/limit-rows.js";
export type { Limit, Method, OrderRule } from "./model/option-types.js";
export type {
  BoundOptions,
  CenterOptions,
  CoverOptions,
  EvaluateOptions,
  ReadOptions,
  Settings,
  SolveOptions,
} from "./model/options.js";
export type { BoundResult, PlannedResult, Result, SolveResult, Status } from "./model/result.js";
export type { Verdict } from "./verify/audit.js";
export { verify } from "./verify/verify.js";
