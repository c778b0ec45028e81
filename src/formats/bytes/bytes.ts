// What Node's Buffer would do, with what a browser has too.

const LENIENT = new TextDecoder("utf-8", { ignoreBOM: true });

export const strictDecoder = (): { decode(bytes: Uint8Array, options: { stream: boolean }): string } =>
  new TextDecoder("utf-8", { ignoreBOM: true, fatal: true });
const STRICT = strictDecoder();

export function concatenated(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  for (let i = 0, at = 0; i < parts.length; at += parts[i++].length) whole.set(parts[i], at);
  return whole;
}

export function bytesOf(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** A byte that is not valid becomes U+FFFD. */
export function utf8(bytes: Uint8Array): string {
  return LENIENT.decode(bytes);
}

/** Undefined if the bytes are not valid UTF-8. */
export function strictly(bytes: Uint8Array, decoder = STRICT, stream = false): string | undefined {
  try {
    return decoder.decode(bytes, { stream });
  } catch {
    return undefined;
  }
}

/** Up to this length, making a text sign by sign is quicker than calling a decoder. */
export const SHORT_TEXT = 32;

export function shortText(bytes: Uint8Array, from: number, to: number): string {
  const codes = new Array<number>(to - from);
  for (let at = from; at < to; at++) codes[at - from] = bytes[at];
  return String.fromCharCode(...codes);
}

/** One character for each of the first bytes, to match patterns in text of any encoding. */
export function latin1(bytes: Uint8Array, length = bytes.length): string {
  if (length <= SHORT_TEXT) return shortText(bytes, 0, Math.min(length, bytes.length));
  const start = bytes.subarray(0, length);
  const text = utf8(start);
  const isAscii = text.length === start.length && !text.includes("\ufffd");
  return isAscii ? text : new TextDecoder("utf-16le").decode(Uint16Array.from(start));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export interface Line {
  number: number;
  bytes: Uint8Array;
  /** What ended it. It is empty for a last line that nothing did. */
  ending: string;
  /** Of one instance among many in a file, unless it is a line of JSON: its format, and what to call it. */
  format?: "pmedcap";
  name?: string;
}
