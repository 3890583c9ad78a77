import { countAgents, type Picture } from "../picture.js";
import { freeLayout } from "./free-layout.js";
import type { PictureLayout } from "./geometry.js";
import { laneLayout } from "./lane-layout.js";
import { nodesInRows } from "./rows.js";

/** Lays a picture out from top to bottom. The nested plans in `folded` are shown without their steps. */
export function layoutOf(picture: Picture, folded: ReadonlySet<number> = new Set()): PictureLayout {
  const nodes = nodesInRows(picture, folded);
  return countAgents(picture) > 0 ? laneLayout(picture, nodes) : freeLayout(picture, nodes);
}
