/* The result of a layout, and the sizes that all layouts share. Lengths are in pixels, and `y` grows downwards. */
import { captionOf, textWidth } from "../captions.js";
import type { Picture } from "../picture.js";
import type { LayoutEdge, LayoutNode } from "./rows.js";

export const NODE_HEIGHT = 40;
export const ROW_GAP = 30;
/** The space around the whole picture. */
export const MARGIN = 16;
/** The space between a caption and each side of its box. */
const PADDING = 10;
const FOLD_MARK_WIDTH = 22;
const CLOSER_DIAMETER = 10;

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface BoxSize {
  readonly width: number;
  readonly height: number;
}

/** A rectangle whose `x` and `y` are its centre. */
export interface Box extends Point, BoxSize {}

export interface PlacedNode extends LayoutNode, Box {}

/** It leads from the bottom of one node, by way of some points, to the top of another. */
export interface Arrow extends LayoutEdge {
  readonly via: readonly Point[];
}

/** The vertical strip that holds the steps of one agent. */
export interface LaneBand {
  readonly name: string;
  readonly left: number;
  readonly right: number;
}

export interface PictureLayout extends BoxSize {
  readonly nodes: readonly PlacedNode[];
  readonly arrows: readonly Arrow[];
  /** From left to right. There are none if no step has an agent. */
  readonly lanes: readonly LaneBand[];
  /** The frames around unfolded plans. */
  readonly frames: readonly Box[];
}

/** The least size that a node needs. */
export function sizeOf({ shapes }: Picture, node: LayoutNode): BoxSize {
  if (node.kind === "closer") return { width: CLOSER_DIAMETER, height: CLOSER_DIAMETER };
  const { id, type, roles } = captionOf(shapes[node.step]!);
  const captionWidth = Math.max(textWidth(`${id} ${type}`), textWidth(roles));
  return { width: textInsetOf(node) + captionWidth + PADDING, height: NODE_HEIGHT };
}

/** How far a caption is from the left side of its box. A nested plan has its fold mark there. */
export function textInsetOf(node: LayoutNode): number {
  return node.kind === "action" ? PADDING : PADDING + FOLD_MARK_WIDTH;
}
