import { freeLayout } from "./free-layout.js";
import type { Layout } from "./geometry.js";
import { laneLayout } from "./lane-layout.js";
import type { Picture } from "./picture.js";
import { nodesOf } from "./rows.js";

export function layoutOf(picture: Picture, folded: ReadonlySet<number> = new Set()): Layout {
  return (picture.lanes.some((name) => name !== "") ? laneLayout : freeLayout)(picture, nodesOf(picture, folded));
}
