import { framesFor } from "./frames.js";
import { freeLayout } from "./free-layout.js";
import { MARGIN, NODE_HEIGHT, ROW_GAP, sizeOf, type Layout } from "./geometry.js";
import { laneName, widthOf } from "./lettering.js";
import type { Picture } from "./picture.js";
import type { Node } from "./rows.js";

/*
 * Lanes are a grid, because dagre's clusters grow wide and ragged when many arrows cross them. Dagre still orders the
 * steps that share a row of one lane. An arrow that cannot go straight down takes a track in the gutter beside its start.
 */

const [HEAD_HEIGHT, GUTTER, TRACK, LANE_GAP] = [34, 14, 7, 8];

interface Column {
  readonly lane: number;
  /** The rows in which it has a node. */
  readonly taken: Set<number>;
  /** On its left and on its right: for each track, the node whose arrows have it and the last row that they need it for. */
  readonly tracks: [Track[], Track[]];
  width: number;
  x: number;
}

type Track = { owner: number; until: number };

export function laneLayout(picture: Picture, nodes: readonly Node[]): Layout {
  const { columns, columnOf } = columnsFor(picture, nodes);
  const routes = routesFor(nodes, columns, columnOf);
  const lanes: { name: string; left: number; right: number }[] = [];
  let x = MARGIN - LANE_GAP;
  columns.forEach((column, index) => {
    if (columns[index - 1]?.lane !== column.lane)
      lanes.push({ name: picture.lanes[column.lane]!, left: (x += LANE_GAP), right: x });
    const [left, right] = column.tracks.map(({ length }) => GUTTER + length * TRACK) as [number, number];
    column.x = x + left + column.width / 2;
    lanes.at(-1)!.right = x += left + column.width + right;
  });
  const yOf = (row: number) => MARGIN + HEAD_HEIGHT + row * (NODE_HEIGHT + ROW_GAP) + NODE_HEIGHT / 2;
  const placed = nodes.map((node, index) => {
    const { x, width } = columnOf[index]!;
    return { ...node, ...sizeOf(picture, node), ...(node.kind !== "closer" && { width }), x, y: yOf(node.row) };
  });
  const arrows = routes.map(({ from, to, side, track }) => {
    const [column, first, last] = [columnOf[from]!, nodes[from]!.row + 1, nodes[to]!.row - 1];
    const x = column.x + (track < 0 ? 0 : (side ? 1 : -1) * (column.width / 2 + GUTTER - 3 + track * TRACK));
    const via = first > last ? [] : [yOf(first) - NODE_HEIGHT / 2, yOf(last) + NODE_HEIGHT / 2].map((y) => ({ x, y }));
    return { from, to, via };
  });
  const height = yOf(Math.max(...nodes.map(({ row }) => row))) + NODE_HEIGHT / 2 + 2 * MARGIN;
  return { width: x + MARGIN, height, nodes: placed, arrows, lanes, frames: framesFor(picture, placed) };
}

function columnsFor(picture: Picture, nodes: readonly Node[]): { columns: Column[]; columnOf: Column[] } {
  const cells = new Map<string, number[]>();
  for (const index of [...nodes.keys()].sort((a, b) => nodes[a]!.row - nodes[b]!.row)) {
    const key = `${nodes[index]!.row} ${nodes[index]!.lane}`;
    cells.set(key, [...(cells.get(key) ?? []), index]);
  }
  const free = cells.size < nodes.length ? freeLayout(picture, nodes).nodes : undefined;
  const byLane = picture.lanes.map((): Column[] => []);
  for (const cell of cells.values()) {
    const { lane } = nodes[cell[0]!]!;
    const width = widthOf(laneName(picture.lanes[lane]!));
    while (byLane[lane]!.length < cell.length)
      byLane[lane]!.push({ lane, taken: new Set(), tracks: [[], []], width, x: 0 });
  }
  const [columnOf, wishes] = [[] as Column[], [] as number[]];
  for (const cell of cells.values()) {
    let place = -1;
    cell
      .sort((a, b) => free![a]!.x - free![b]!.x)
      .forEach((index, before) => {
        const node = nodes[index]!;
        const own = byLane[node.lane]!;
        // A step stays below its predecessor if that leaves room for the rest of the row.
        place = Math.min(Math.max(wishes[index] ?? 0, place + 1), own.length - cell.length + before);
        const column = (columnOf[index] = own[place]!);
        column.taken.add(node.row);
        column.width = Math.max(column.width, sizeOf(picture, node).width);
        for (const next of node.successors) if (nodes[next]!.lane === node.lane) wishes[next] ??= place;
      });
  }
  return { columns: byLane.flat(), columnOf };
}

/** A `track` of -1 means straight down. The arrows from one node to one side share a track. */
function routesFor(nodes: readonly Node[], columns: readonly Column[], columnOf: readonly Column[]) {
  const pairs = nodes.flatMap(({ successors }, from) => successors.map((to) => ({ from, to })));
  return pairs
    .sort((a, b) => nodes[a.from]!.row - nodes[b.from]!.row || a.from - b.from)
    .map(({ from, to }) => {
      const [column, first, last] = [columnOf[from]!, nodes[from]!.row, nodes[to]!.row];
      const side = Number(columns.indexOf(columnOf[to]!) >= columns.indexOf(column));
      if (![...column.taken].some((row) => first < row && row < last)) return { from, to, side, track: -1 };
      const tracks = column.tracks[side]!;
      let track = tracks.findIndex(({ owner }) => owner === from);
      if (track < 0) track = [...tracks, { until: 0 }].findIndex(({ until }) => until <= first);
      tracks[track] = { owner: from, until: Math.max(last, tracks[track]?.until ?? 0) };
      return { from, to, side, track };
    });
}
