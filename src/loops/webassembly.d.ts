/** The build compiles an AssemblyScript file to its bytes. */
declare module "*.as" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

/** What we use of WebAssembly, whose types come only with those of a browser. */
declare namespace WebAssembly {
  class Memory {
    constructor(pages: { initial: number; maximum: number });
    readonly buffer: ArrayBuffer;
  }
  class Module {
    constructor(bytes: Uint8Array);
  }
  class Instance {
    constructor(module: Module, imports: object);
    readonly exports: Record<string, unknown>;
  }
}
