export { runTask as default } from "../src/engine/threads/task.js";
