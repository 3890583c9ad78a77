import { groupByKey } from "../../support/maps.js";
import { laneHeading, textWidth } from "../captions.js";
import type { Picture } from "../picture.js";
import { freeLayout } from "./free-layout.js";
import { sizeOf } from "./geometry.js";
import type { LayoutNode } from "./rows.js";

/** A column of the grid. A lane has as many as it has nodes in its fullest row. */
export interface LaneColumn {
  readonly lane: number;
  /** The rows in which it has a node. */
  readonly occupiedRows: number[];
  /** Enough for its widest node, and for the heading of its lane. */
  width: number;
}

export interface LaneGrid {
  /** From left to right. */
  readonly columns: readonly LaneColumn[];
  readonly columnByNode: readonly LaneColumn[];
}

/** The nodes that share one row of one lane. */
interface GridCell {
  readonly lane: number;
  readonly members: number[];
}

/** Puts each node in a column of its lane. */
export function assignColumns(picture: Picture, nodes: readonly LayoutNode[]): LaneGrid {
  const cells = cellsOf(picture, nodes);
  const columnsByLane = makeColumns(picture, cells);
  const columnByNode: LaneColumn[] = [];
  // By node: the position within the lane of the first of its predecessors in that lane to be placed.
  const preferredPositions: number[] = [];

  for (const { lane, members } of cells) {
    const columns = columnsByLane[lane]!;
    let firstFreePosition = 0;
    for (const [placedCount, index] of members.entries()) {
      // A step stays below its predecessor if that leaves room for the rest of the cell.
      const lastPossiblePosition = columns.length - (members.length - placedCount);
      const wantedPosition = Math.max(preferredPositions[index] ?? 0, firstFreePosition);
      const position = Math.min(wantedPosition, lastPossiblePosition);
      firstFreePosition = position + 1;

      const node = nodes[index]!;
      const column = columns[position]!;
      columnByNode[index] = column;
      column.occupiedRows.push(node.row);
      column.width = Math.max(column.width, sizeOf(picture, node).width);

      for (const successor of node.successors) {
        if (nodes[successor]!.lane === lane) preferredPositions[successor] ??= position;
      }
    }
  }
  return { columns: columnsByLane.flat(), columnByNode };
}

/** The cells from top to bottom, each with its members from left to right. */
function cellsOf(picture: Picture, nodes: readonly LayoutNode[]): GridCell[] {
  const topDown = [...nodes.keys()].sort((first, second) => nodes[first]!.row - nodes[second]!.row);
  const membersByCell = groupByKey(topDown, (index) => `${nodes[index]!.row} ${nodes[index]!.lane}`);
  const cells = Array.from(membersByCell.values(), (members) => ({ lane: nodes[members[0]!]!.lane, members }));

  // The free layout knows an order with few crossings. It is slow, so it is asked only if there is a choice.
  if (cells.some((cell) => cell.members.length > 1)) {
    const placed = freeLayout(picture, nodes).nodes;
    for (const { members } of cells) members.sort((first, second) => placed[first]!.x - placed[second]!.x);
  }
  return cells;
}

/** By lane: its columns, still empty. A lane whose steps are all folded away has none. */
function makeColumns(picture: Picture, cells: readonly GridCell[]): LaneColumn[][] {
  const columnsByLane = picture.lanes.map((): LaneColumn[] => []);
  for (const { lane, members } of cells) {
    const columns = columnsByLane[lane]!;
    const width = textWidth(laneHeading(picture.lanes[lane]!));
    while (columns.length < members.length) columns.push({ lane, occupiedRows: [], width });
  }
  return columnsByLane;
}
