export { type Verdict, verify } from "./bounds/verify/verify.js";
export { bound, solve } from "./engine/direct.js";
export { createEngine, type Engine, type ManyOptions } from "./engine/engine.js";
export type {
  ClusterWorker,
  EngineOptions,
  Input,
  Inputs,
  ProgressReport,
  Watching,
  WorkerOptions,
} from "./engine/options.js";
export { startWorker } from "./engine/start-worker.js";
export { readInstance } from "./formats/read-instance.js";
export { type OutputFormat, type WriteOptions, writeInstance } from "./formats/write-instance.js";
export { createInstance, type InstanceInput, withOpeningCosts } from "./model/create-instance.js";
export { DualocError, type ErrorCode } from "./model/errors.js";
export { type GenerateOptions, type GeneratorKind, generate } from "./model/generators.js";
export type { Coordinates, Instance } from "./model/instance.js";
export type { BoundOptions, Method, OrderRule, ReadOptions, Settings, SolveOptions } from "./model/options.js";
export type { Result, Status } from "./model/result.js";
