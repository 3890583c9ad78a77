import { captionOf, widthOf } from "./lettering.js";
import type { Picture } from "./picture.js";
import type { Node } from "./rows.js";

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its centre. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly (Node & Box)[];
  /** Each leads from the foot of one node, by way of some points, to the top of another. */
  readonly arrows: readonly { readonly from: number; readonly to: number; readonly via: readonly Point[] }[];
  /** From left to right. There are none if no step has an agent. */
  readonly lanes: readonly { readonly name: string; readonly left: number; readonly right: number }[];
  /** Around unfolded plans. */
  readonly frames: readonly Box[];
}

export const [NODE_HEIGHT, ROW_GAP, MARGIN, PADDING, FOLD_MARK_WIDTH] = [40, 30, 16, 10, 22];
const DOT = 10;

export function sizeOf({ shapes }: Picture, { kind, step }: Node): { width: number; height: number } {
  if (kind === "closer") return { width: DOT, height: DOT };
  const { id, type, roles } = captionOf(shapes[step]!);
  const text = Math.max(widthOf(`${id} ${type}`), widthOf(roles));
  return { width: text + 2 * PADDING + (kind === "action" ? 0 : FOLD_MARK_WIDTH), height: NODE_HEIGHT };
}

/** The nested plans that a step is in, from the inside out. */
export function plansAround(picture: Picture, step: number): number[] {
  const { parent } = picture.shapes[step]!;
  return parent === undefined ? [] : [parent, ...plansAround(picture, parent)];
}
