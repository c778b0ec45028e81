export { startWorker } from "../workers/start-worker.js";
export * from "./core.js";
export { center, cover, evaluate, solve, verify } from "./engine/direct.js";
export { createEngine, type Engine, type ManyOptions } from "./engine/engine.js";
export { readInstance, readStack, writeInstance } from "./engine/files/instances.js";
export type { ClusterWorker, Input, Inputs, WorkerOptions } from "./engine/options.js";
export type { OutputFormat, WriteOptions } from "./formats/write-instance.js";
export type { EngineOptions } from "./model/options.js";
