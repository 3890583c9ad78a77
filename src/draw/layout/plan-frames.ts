import { plansAround, type Picture } from "../picture.js";
import type { Box, PlacedNode } from "./geometry.js";

/** The space between a frame and its steps. It shrinks with each level of nesting, so that frames do not coincide. */
const OUTERMOST_MARGIN = 6;
const MARGIN_LOST_PER_LEVEL = 2;
const MIN_MARGIN = 2;

/** An unfolded plan has a frame if no other step would fall inside it. */
export function framesFor(picture: Picture, nodes: readonly PlacedNode[]): Box[] {
  // By node: its own step, and the plans around that.
  const owners = nodes.map(({ step }) => new Set([step, ...plansAround(picture, step)]));

  const frames: Box[] = [];
  for (const { kind, step: plan } of nodes) {
    if (kind !== "opener") continue;
    const members = nodes.filter((_, index) => owners[index]!.has(plan));
    const depth = plansAround(picture, plan).length;
    const margin = Math.max(MIN_MARGIN, OUTERMOST_MARGIN - MARGIN_LOST_PER_LEVEL * depth);
    const frame = boundingBox(members, margin);

    const enclosed = nodes.filter((node) => hasCentreInside(node, frame));
    if (enclosed.length === members.length) frames.push(frame);
  }
  return frames;
}

function boundingBox(boxes: readonly Box[], margin: number): Box {
  const left = Math.min(...boxes.map((box) => box.x - box.width / 2));
  const right = Math.max(...boxes.map((box) => box.x + box.width / 2));
  const top = Math.min(...boxes.map((box) => box.y - box.height / 2));
  const bottom = Math.max(...boxes.map((box) => box.y + box.height / 2));
  return {
    x: (left + right) / 2,
    y: (top + bottom) / 2,
    width: right - left + 2 * margin,
    height: bottom - top + 2 * margin,
  };
}

function hasCentreInside(box: Box, frame: Box): boolean {
  return Math.abs(box.x - frame.x) < frame.width / 2 && Math.abs(box.y - frame.y) < frame.height / 2;
}
