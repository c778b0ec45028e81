// From what a file states to its coordinate system.

import { type CoordinateSystem, WGS_84 } from "./system.js";

/** As a URN, a URL or in short; a compound system goes by its horizontal part, which comes first. */
const EPSG_CODE = /^(?:urn:.*?:|https?:.*?\/)?EPSG(?::(?:[\d.]*:)?|\/[\d.]+\/|\.xml#)(\d+)(?:$|[+,&])/i;
const PLAIN_DEGREES = /^[^[]*CRS:?(84h?|83|27)$|^GEOGCS\["(GCS_)?WGS[_ ](19)?84"/i;

/** From a name such as `EPSG:32632`, or a definition in WKT or PROJJSON. The usual degrees need no library. */
export async function systemOf(stated: string | object): Promise<CoordinateSystem> {
  const { id } = stated as { id?: { authority?: string; code?: unknown } };
  const text = typeof stated === "string" ? stated.trim() : `${id?.authority}:${id?.code}`;
  const code = EPSG_CODE.exec(text)?.[1];
  if (code === "4326" || PLAIN_DEGREES.test(text)) return WGS_84;
  const { fromDefinition, fromRegistry } = await import("./projections.js");
  return (code === undefined ? undefined : fromRegistry(code)) ?? fromDefinition(stated);
}
