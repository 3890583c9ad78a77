import type { Picture } from "../picture.js";
import {
  MARGIN,
  NODE_HEIGHT,
  ROW_GAP,
  sizeOf,
  type Arrow,
  type LaneBand,
  type PictureLayout,
  type PlacedNode,
} from "./geometry.js";
import { assignColumns, type LaneColumn } from "./lane-columns.js";
import { LaneRouter, type GutterSide, type LaneRoute } from "./lane-routes.js";
import { framesFor } from "./plan-frames.js";
import type { LayoutNode } from "./rows.js";

/*
 * The layout with a lane for each agent. Lanes are a grid, because dagre's clusters grow wide and ragged when many
 * arrows cross them. A lane has one or more columns, and each column has a gutter on both sides for arrows that must
 * pass its nodes. Nodes get their columns first, and arrows their tracks. Only then are the widths known, and this file
 * turns the grid into pixels.
 */

const HEADING_HEIGHT = 34;
const LANE_GAP = 8;
/** The width of a gutter without tracks. */
const GUTTER_WIDTH = 14;
const TRACK_WIDTH = 7;
/** The distance from the side of a column to its innermost track. */
const FIRST_TRACK_OFFSET = 11;

interface HorizontalPlacement {
  readonly lanes: LaneBand[];
  /** The `x` of the middle of each column. */
  readonly centres: Map<LaneColumn, number>;
}

export function laneLayout(picture: Picture, nodes: readonly LayoutNode[]): PictureLayout {
  const grid = assignColumns(picture, nodes);
  const router = new LaneRouter(nodes, grid);
  const { lanes, centres } = placeColumns(picture, grid.columns, router);

  const placed = nodes.map((node, index): PlacedNode => {
    const column = grid.columnByNode[index]!;
    const size = sizeOf(picture, node);
    // A box fills its column, but a closer stays a dot.
    const width = node.kind === "closer" ? size.width : column.width;
    return { ...node, width, height: size.height, x: centres.get(column)!, y: centreOfRow(node.row) };
  });
  const arrows = router.routes.map((route) => arrowAlong(route, placed, grid.columnByNode[route.from]!));

  const lastRow = Math.max(...nodes.map((node) => node.row));
  return {
    width: lanes.at(-1)!.right + MARGIN,
    height: centreOfRow(lastRow) + NODE_HEIGHT / 2 + 2 * MARGIN,
    nodes: placed,
    arrows,
    lanes,
    frames: framesFor(picture, placed),
  };
}

/** Sets the lanes side by side, and in each of them its columns with their gutters. */
function placeColumns(picture: Picture, columns: readonly LaneColumn[], router: LaneRouter): HorizontalPlacement {
  const gutterWidth = (column: LaneColumn, side: GutterSide) =>
    GUTTER_WIDTH + router.trackCount(column, side) * TRACK_WIDTH;

  const lanes: LaneBand[] = [];
  const centres = new Map<LaneColumn, number>();
  let x = MARGIN;
  for (const [lane, name] of picture.lanes.entries()) {
    const laneColumns = columns.filter((column) => column.lane === lane);
    if (laneColumns.length === 0) continue;

    const left = x;
    for (const column of laneColumns) {
      x += gutterWidth(column, "left");
      centres.set(column, x + column.width / 2);
      x += column.width + gutterWidth(column, "right");
    }
    lanes.push({ name, left, right: x });
    x += LANE_GAP;
  }
  return { lanes, centres };
}

function centreOfRow(row: number): number {
  return MARGIN + HEADING_HEIGHT + row * (NODE_HEIGHT + ROW_GAP) + NODE_HEIGHT / 2;
}

/** An arrow runs straight down through the rows between its two nodes. `column` is that of its start. */
function arrowAlong(route: LaneRoute, nodes: readonly PlacedNode[], column: LaneColumn): Arrow {
  const { from, to } = route;
  const firstRowPassed = nodes[from]!.row + 1;
  const lastRowPassed = nodes[to]!.row - 1;
  if (firstRowPassed > lastRowPassed) return { from, to, via: [] };

  const x = nodes[from]!.x + offsetFromCentre(route, column);
  const top = { x, y: centreOfRow(firstRowPassed) - NODE_HEIGHT / 2 };
  const bottom = { x, y: centreOfRow(lastRowPassed) + NODE_HEIGHT / 2 };
  return { from, to, via: [top, bottom] };
}

function offsetFromCentre({ side, track }: LaneRoute, column: LaneColumn): number {
  if (track === undefined) return 0;
  const distance = column.width / 2 + FIRST_TRACK_OFFSET + track * TRACK_WIDTH;
  return side === "left" ? -distance : distance;
}
