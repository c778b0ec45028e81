export * from "./core.js";
export { solve, verify } from "./engine/direct.js";
export { createEngine, type Engine, type ManyOptions } from "./engine/engine.js";
export type { ClusterWorker, EngineOptions, Input, Inputs, WorkerOptions } from "./engine/options.js";
export { startWorker } from "./engine/start-worker.js";
export { readInstance } from "./formats/read-instance.js";
export { type OutputFormat, type WriteOptions, writeInstance } from "./formats/write-instance.js";
