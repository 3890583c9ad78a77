import { plansAround, type Box } from "./geometry.js";
import type { Picture } from "./picture.js";
import type { Node } from "./rows.js";

const FRAME = 6;

/** An unfolded plan has a frame if no other step would fall inside it. */
export function framesFor(picture: Picture, nodes: readonly (Node & Box)[]): Box[] {
  const homes = nodes.map(({ step }) => new Set([step, ...plansAround(picture, step)]));
  return nodes.flatMap(({ kind, step }, index) => {
    if (kind !== "opener") return [];
    const members = nodes.filter((_, other) => homes[other]!.has(step));
    const margin = Math.max(2, FRAME - 2 * (homes[index]!.size - 1));
    const extent = (axis: "x" | "y", size: "width" | "height") => {
      const ends = members.flatMap((box) => [box[axis] - box[size] / 2, box[axis] + box[size] / 2]);
      return [(Math.min(...ends) + Math.max(...ends)) / 2, Math.max(...ends) - Math.min(...ends) + 2 * margin] as const;
    };
    const [[x, width], [y, height]] = [extent("x", "width"), extent("y", "height")];
    const inside = nodes.filter((box) => Math.abs(box.x - x) < width / 2 && Math.abs(box.y - y) < height / 2);
    return inside.length === members.length ? [{ x, y, width, height }] : [];
  });
}
