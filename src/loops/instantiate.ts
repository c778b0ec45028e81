// Setting up WebAssembly, where it can be had.

export const PAGE_BYTES = 65_536;

const compiled = new Map<Uint8Array, WebAssembly.Module>();
let isUsable = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1; // WebAssembly's memory is little-endian.

/** Its memory never grows, because that detaches a buffer, after which V8 checks every typed array on every access. */
export function instantiate(
  binary: Uint8Array,
  pages: number,
  imports?: object,
): { exports: Record<string, unknown>; buffer: ArrayBuffer } {
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const module = compiled.get(binary) ?? new WebAssembly.Module(binary);
  compiled.set(binary, module);
  return { exports: new WebAssembly.Instance(module, { env: { memory }, ...imports }).exports, buffer: memory.buffer };
}

/** What `make` returns; or undefined, once it has failed to `instantiate` something. */
export function withWebAssembly<Value>(make: () => Value): Value | undefined {
  try {
    return isUsable ? make() : undefined;
  } catch {
    // Node runs with --jitless, the processor lacks SIMD, or `ulimit -v` leaves no room for the memory's guard pages.
    isUsable = false;
    return undefined;
  }
}
