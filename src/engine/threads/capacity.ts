// How many threads this process can have. Node does not ask Linux for a container's quota or a shell's limits.
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { posix } from "node:path";

/** A thread's event loop and its open files take about this many descriptors, and the calling thread needs some too. */
const FILES_PER_THREAD = 6;
const SPARE_FILES = 8;
/** The address space that V8 and malloc reserve for a thread, with room for it to grow. Short of it, V8 aborts. */
const ADDRESSES_PER_THREAD = 700 * 2 ** 20;
const SPARE_ADDRESSES = 400 * 2 ** 20;

type ReadText = (path: string) => string;

function readSystemFile(path: string): string {
  try {
    return readFileSync(path, "latin1");
  } catch {
    // Other systems have no such file, and then no such limit is known.
    return "";
  }
}

/** The cores that the quotas of this process's control group and of those above it allow. */
export function cpuQuota(read: ReadText = readSystemFile): number {
  const groups = read("/proc/self/cgroup");
  let cores = Infinity;
  const note = (quota: string, period: string): void => {
    if (Number(quota) > 0 && Number(period) > 0) cores = Math.min(cores, Math.ceil(Number(quota) / Number(period)));
  };
  for (const [, controllers, own] of groups.matchAll(/^\d+:(|(?:.*,)?cpu(?:,.*)?):(\/.*)$/gm)) {
    // Inside a container its own group is mounted as the root, whatever its path.
    for (let group = own, last = ""; group !== last; last = group, group = posix.dirname(group)) {
      const file = (name: string): string => read(posix.join("/sys/fs/cgroup", controllers && "cpu", group, name));
      if (controllers === "") note(...(file("cpu.max").split(" ") as [string, string]));
      else note(file("cpu.cfs_quota_us"), file("cpu.cfs_period_us"));
    }
  }
  return cores;
}

export function defaultThreads(): number {
  return Math.min(availableParallelism(), cpuQuota());
}

/** How many threads `ulimit` leaves room for, and which of its limits is the tighter. */
export function roomForThreads(): { count: number; cause: string } {
  const limits = readSystemFile("/proc/self/limits");
  const limitOf = (name: string): number =>
    Number(new RegExp(`^Max ${name} +(\\d+)`, "m").exec(limits)?.[1] ?? Infinity);
  const files = limitOf("open files");
  const mapped = 1024 * Number(/^VmSize:\s*(\d+)/m.exec(readSystemFile("/proc/self/status"))?.[1] ?? 0);
  const byFiles =
    files === Infinity ? files : (files - readdirSync("/proc/self/fd").length - SPARE_FILES) / FILES_PER_THREAD;
  const byAddresses = (limitOf("address space") - mapped - SPARE_ADDRESSES) / ADDRESSES_PER_THREAD;
  const cause =
    byFiles < byAddresses ? "the limit on open files (ulimit -n)" : "the limit on virtual memory (ulimit -v)";
  return { count: Math.max(0, Math.floor(Math.min(byFiles, byAddresses))), cause: `${cause} leaves no room for more` };
}
