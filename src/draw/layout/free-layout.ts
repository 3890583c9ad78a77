import dagre from "@dagrejs/dagre";
import { appendTo } from "../../support/maps.js";
import type { Picture } from "../picture.js";
import {
  MARGIN,
  ROW_GAP,
  sizeOf,
  type Arrow,
  type Box,
  type BoxSize,
  type PictureLayout,
  type PlacedNode,
  type Point,
} from "./geometry.js";
import { framesFor } from "./plan-frames.js";
import { edgesOf, type LayoutEdge, type LayoutNode } from "./rows.js";

/*
 * The layout without lanes. The rows are settled already. Dagre orders each row to avoid crossings, and routes the
 * arrows. Its clusters are not used for nested plans, because they are slow and fail on some plans.
 */

/** What is used of dagre, whose own declarations do not resolve under NodeNext. */
interface DagreGraph {
  setGraph(settings: object): void;
  setNode(name: string, size: BoxSize): void;
  setEdge(from: string, to: string, settings: object): void;
  graph(): Partial<BoxSize>;
  node(name: string): Box;
  edge(from: string, to: string): { points: Point[] } | undefined;
}

const { graphlib, layout: runDagre } = dagre as unknown as {
  graphlib: { Graph: new () => DagreGraph };
  layout: (graph: DagreGraph) => void;
};

/** A routed arrow takes room in each row that it passes. Beyond this many such places, the longest are not routed. */
const MAX_ROWS_PASSED = 1500;

const MIN_WIDTH = 120;
const MIN_HEIGHT = 60;

export function freeLayout(picture: Picture, nodes: readonly LayoutNode[]): PictureLayout {
  const graph = toDagreGraph(picture, nodes);
  if (nodes.length > 0) runDagre(graph);

  const { width = 0, height = 0 } = graph.graph();
  const isMirrored = beginsOnTheRight(graph, nodes);
  const orient = ({ x, y }: Point): Point => ({ x: isMirrored ? width - x : x, y });

  const placed = nodes.map((node, index): PlacedNode => {
    const box = graph.node(dagreName(index));
    return { ...node, ...orient(box), width: box.width, height: box.height };
  });
  const arrows = edgesOf(nodes).map(({ from, to }): Arrow => {
    const points = graph.edge(dagreName(from), dagreName(to))?.points ?? [];
    // The two points at each end are dropped, so that the arrow can leave and meet its nodes straight down.
    return { from, to, via: points.slice(2, -2).map(orient) };
  });

  return {
    width: Math.max(Math.ceil(width), MIN_WIDTH),
    height: Math.max(Math.ceil(height), MIN_HEIGHT),
    nodes: placed,
    arrows,
    lanes: [],
    frames: framesFor(picture, placed),
  };
}

function dagreName(node: number): string {
  return `n${node}`;
}

function toDagreGraph(picture: Picture, nodes: readonly LayoutNode[]): DagreGraph {
  const graph = new graphlib.Graph();
  graph.setGraph({ nodesep: 18, edgesep: 10, ranksep: ROW_GAP, marginx: MARGIN, marginy: MARGIN });
  for (const [index, node] of nodes.entries()) graph.setNode(dagreName(index), sizeOf(picture, node));

  const routed = edgesToRoute(nodes);
  for (const edge of routed) {
    graph.setEdge(dagreName(edge.from), dagreName(edge.to), { minlen: rowSpanOf(edge, nodes), weight: 2 });
  }
  for (const { from, to } of anchorEdges(nodes, routed)) graph.setEdge(dagreName(from), dagreName(to), {});
  return graph;
}

function rowSpanOf({ from, to }: LayoutEdge, nodes: readonly LayoutNode[]): number {
  return nodes[to]!.row - nodes[from]!.row;
}

/** As many edges as dagre can route in good time, the shortest first. */
function edgesToRoute(nodes: readonly LayoutNode[]): LayoutEdge[] {
  const edges = edgesOf(nodes).sort((first, second) => rowSpanOf(first, nodes) - rowSpanOf(second, nodes));
  const routed: LayoutEdge[] = [];
  let rowsPassed = 0;
  for (const edge of edges) {
    rowsPassed += rowSpanOf(edge, nodes) - 1;
    if (rowsPassed > MAX_ROWS_PASSED) break;
    routed.push(edge);
  }
  return routed;
}

/**
 * Edges that are never drawn. They tie each node without a routed predecessor to the row above, to keep it in its row.
 */
function anchorEdges(nodes: readonly LayoutNode[], routed: readonly LayoutEdge[]): LayoutEdge[] {
  const nodesByRow = new Map<number, number[]>();
  for (const [index, node] of nodes.entries()) appendTo(nodesByRow, node.row, index);
  const routedTargets = new Set(routed.map((edge) => edge.to));

  const anchors: LayoutEdge[] = [];
  // No row is empty, since a node moves down only below a predecessor or past a full row.
  for (let row = 1; row < nodesByRow.size; row++) {
    const above = nodesByRow.get(row - 1)!;
    for (const [position, node] of nodesByRow.get(row)!.entries()) {
      if (!routedTargets.has(node)) anchors.push({ from: above[position] ?? above[0]!, to: node });
    }
  }
  return anchors;
}

/** Dagre has no preference between a picture and its mirror image, but a reader begins on the left. */
function beginsOnTheRight(graph: DagreGraph, nodes: readonly LayoutNode[]): boolean {
  if (nodes.length === 0) return false;
  const firstOfTopRow = nodes.findIndex((node) => node.row === 0);
  const lastOfTopRow = nodes.findLastIndex((node) => node.row === 0);
  return graph.node(dagreName(firstOfTopRow)).x > graph.node(dagreName(lastOfTopRow)).x;
}
