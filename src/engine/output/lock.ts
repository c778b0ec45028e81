// One run at a time on an output. The system holds the lock, so it ends with the process, however that ends.
import { createHash } from "node:crypto";
import { closeSync, constants, openSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Has `open` take a lock, on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;

const releases: (() => unknown)[] = [];

export function releaseLocks(): void {
  for (const release of releases.splice(0)) release();
}

/** Only one process can listen on an abstract socket or a named pipe. Nothing is ever said over it. */
function listenOn(address: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy());
    server.on("error", reject).listen(address, resolve).unref();
    releases.push(() => server.close());
  });
}

/** Locks the file at this real path until the process ends, or `releaseLocks` is called. Returns false if another process has it. */
export async function lock(realPath: string): Promise<boolean> {
  const { platform } = process;
  // Other systems' file names mostly ignore case.
  const name = `dualoc-${createHash("sha256")
    .update(platform === "linux" ? realPath : realPath.toLowerCase())
    .digest("hex")}`;
  try {
    if (platform === "linux") await listenOn(`\0${name}`);
    else if (platform === "win32") await listenOn(`\\\\.\\pipe\\${name}`);
    else
      releases.push(
        closeSync.bind(null, openSync(join(tmpdir(), name), constants.O_CREAT | constants.O_NONBLOCK | O_EXLOCK)),
      );
    return true;
  } catch (error) {
    if (["EADDRINUSE", "EAGAIN"].includes((error as NodeJS.ErrnoException).code ?? "")) return false;
    throw error;
  }
}
