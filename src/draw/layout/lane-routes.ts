import type { LaneColumn, LaneGrid } from "./lane-columns.js";
import { edgesOf, type LayoutEdge, type LayoutNode } from "./rows.js";

/*
 * An arrow runs down the column of its start, and crosses over to its target just above that. If a node is in the way,
 * the arrow runs down a track in the gutter beside the column. Tracks are given out from top to bottom, and each is
 * used again once it is free. The arrows from one node to one side share a track.
 */

export type GutterSide = "left" | "right";

export interface LaneRoute extends LayoutEdge {
  /** The side of its column that the target is on. A target in the same column counts as on the right. */
  readonly side: GutterSide;
  /** Its track in the gutter on that side, counted from the column outwards. It has none if it goes straight down. */
  readonly track: number | undefined;
}

/** The latest use of a track. */
interface TrackUse {
  /** The node whose arrows have the track. */
  readonly owner: number;
  /** The last row that they need it for. */
  readonly lastRow: number;
}

export class LaneRouter {
  /** One for each edge, from top to bottom. */
  readonly routes: readonly LaneRoute[];
  readonly #gutters = new Map<LaneColumn, Record<GutterSide, TrackUse[]>>();

  constructor(
    private readonly nodes: readonly LayoutNode[],
    private readonly grid: LaneGrid,
  ) {
    for (const column of grid.columns) this.#gutters.set(column, { left: [], right: [] });

    // The sort is stable, so the edges from one node stay together.
    const edges = edgesOf(nodes).sort((first, second) => nodes[first.from]!.row - nodes[second.from]!.row);
    this.routes = edges.map((edge) => this.#route(edge));
  }

  trackCount(column: LaneColumn, side: GutterSide): number {
    return this.#gutters.get(column)![side].length;
  }

  #route({ from, to }: LayoutEdge): LaneRoute {
    const { columns, columnByNode } = this.grid;
    const column = columnByNode[from]!;
    const side = columns.indexOf(columnByNode[to]!) < columns.indexOf(column) ? "left" : "right";

    const firstRow = this.nodes[from]!.row;
    const lastRow = this.nodes[to]!.row;
    const isBlocked = column.occupiedRows.some((row) => firstRow < row && row < lastRow);
    if (!isBlocked) return { from, to, side, track: undefined };

    const tracks = this.#gutters.get(column)![side];
    const track = chooseTrack(tracks, from, firstRow);
    tracks[track] = { owner: from, lastRow: Math.max(lastRow, tracks[track]?.lastRow ?? 0) };
    return { from, to, side, track };
  }
}

/** The track that the node has already, or else the innermost that is free from this row on, or else a new one. */
function chooseTrack(tracks: readonly TrackUse[], node: number, row: number): number {
  const owned = tracks.findIndex((use) => use.owner === node);
  if (owned >= 0) return owned;
  const free = tracks.findIndex((use) => use.lastRow <= row);
  return free >= 0 ? free : tracks.length;
}
