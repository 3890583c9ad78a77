import dagre from "@dagrejs/dagre";
import { framesFor } from "./frames.js";
import { MARGIN, ROW_GAP, sizeOf, type Box, type Layout, type Point } from "./geometry.js";
import type { Picture } from "./picture.js";
import type { Node } from "./rows.js";

/** What is used of dagre, whose own declarations do not resolve under NodeNext. */
interface DagreGraph {
  setGraph(settings: object): void;
  setNode(name: string, size: Omit<Box, keyof Point>): void;
  setEdge(from: string, to: string, settings: object): void;
  graph(): Partial<Box>;
  node(name: string): Box;
  edge(from: string, to: string): { points: Point[] } | undefined;
}

const { graphlib, layout } = dagre as unknown as {
  graphlib: { Graph: new () => DagreGraph };
  layout: (graph: DagreGraph) => void;
};

/** Routing an arrow takes room in each row that it passes. Past this many such places, the longest are not routed. */
const MOST_PASSINGS = 1500;

/** Dagre orders each row to avoid crossings, and routes the arrows. Its clusters are slow, and fail on some plans. */
export function freeLayout(picture: Picture, nodes: readonly Node[]): Layout {
  const graph = new graphlib.Graph();
  graph.setGraph({ nodesep: 18, edgesep: 10, ranksep: ROW_GAP, marginx: MARGIN, marginy: MARGIN });
  nodes.forEach((node, index) => graph.setNode(`n${index}`, sizeOf(picture, node)));

  const span = ([from, to]: readonly [number, number]) => nodes[to]!.row - nodes[from]!.row;
  const pairs = nodes.flatMap(({ successors }, from) => successors.map((to) => [from, to] as const));
  let passings = 0;
  const routed = pairs
    .toSorted((a, b) => span(a) - span(b))
    .filter((pair) => (passings += span(pair) - 1) <= MOST_PASSINGS);
  for (const pair of routed) graph.setEdge(`n${pair[0]}`, `n${pair[1]}`, { minlen: span(pair), weight: 2 });
  for (const [from, to] of hiddenEdges(nodes, routed)) graph.setEdge(`n${from}`, `n${to}`, {});
  if (nodes.length > 0) layout(graph);

  const { width = 0, height = 0 } = graph.graph();
  // Dagre has no preference between a picture and its mirror image, but a reader begins on the left.
  const firstRow = nodes.flatMap(({ row }, index) => (row === 0 ? [graph.node(`n${index}`).x] : []));
  const turned = (x: number) => (firstRow[0]! > firstRow.at(-1)! ? width - x : x);
  const boxOf = (name: string): Box => {
    const { x, y, width, height } = graph.node(name);
    return { x: turned(x), y, width, height };
  };
  const arrows = pairs.map(([from, to]) => {
    const points = graph.edge(`n${from}`, `n${to}`)?.points ?? [];
    return { from, to, via: points.slice(2, -2).map(({ x, y }) => ({ x: turned(x), y })) };
  });
  const placed = nodes.map((node, index) => ({ ...node, ...boxOf(`n${index}`) }));
  return {
    width: Math.max(Math.ceil(width), 120),
    height: Math.max(Math.ceil(height), 60),
    nodes: placed,
    arrows,
    lanes: [],
    frames: framesFor(picture, placed),
  };
}

/** Hangs each node that no routed arrow leads to from one in the row above, so that dagre keeps the rows. */
function hiddenEdges(nodes: readonly Node[], routed: readonly (readonly [number, number])[]): [number, number][] {
  const held = new Set(routed.map(([, to]) => to));
  const rows: number[][] = [];
  nodes.forEach(({ row }, index) => (rows[row] ??= []).push(index));
  return rows.flatMap((row, number) => {
    const above = rows[number - 1];
    return row.flatMap((node, place): [number, number][] =>
      above && !held.has(node) ? [[above[place] ?? above[0]!, node]] : [],
    );
  });
}
