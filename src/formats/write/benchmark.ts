// The two formats of the benchmark libraries. Neither has names, and both write a forbidden pair as inf.
import type { InstanceData } from "../../model/instance.js";

function joined(values: Float64Array): string {
  return values.join(" ").replaceAll("Infinity", "inf");
}

export function rowOf({ costs, facilities }: InstanceData, client: number): Float64Array {
  return costs.subarray(client * facilities, (client + 1) * facilities);
}

export function* writeOrlib(instance: InstanceData): Generator<string> {
  const { facilities, clients, openingCosts } = instance;
  yield `${facilities} ${clients}\n`;
  // A capacity of the whole demand never binds, and any reader of the format can parse it.
  for (const cost of openingCosts) yield `${clients} ${cost}\n`;
  for (let v = 0; v < clients; v++) yield `1\n${joined(rowOf(instance, v))}\n`;
}

export function* writeSimple({ name, facilities, clients, openingCosts, costs }: InstanceData): Generator<string> {
  const title = name
    ?.split(/[/\\]/)
    .pop()
    ?.replace(/[^\w.-]/g, "_")
    .slice(0, 200);
  yield `FILE: ${title || "instance"}\n${facilities} ${clients} 0\n`;
  const column = new Float64Array(clients);
  for (let u = 0; u < facilities; u++) {
    for (let v = 0; v < clients; v++) column[v] = costs[v * facilities + u];
    yield `${u + 1} ${openingCosts[u]} ${joined(column)}\n`;
  }
}
