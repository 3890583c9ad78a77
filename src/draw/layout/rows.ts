import type { Picture } from "../picture.js";

/** The most nodes in a row, over all lanes. Steps beyond that move down, so that a wide plan stays readable. */
const MAX_ROW_WIDTH = 6;

/** Something that takes room in a row. A node is known by its index in the list of all nodes. */
export interface LayoutNode {
  /** An action or a folded plan is one node. An unfolded plan is two: an opener above its steps and a closer below. */
  readonly kind: "action" | "folded" | "opener" | "closer";
  /** The index of its shape in the picture. */
  readonly step: number;
  readonly lane: number;
  readonly successors: number[];
  row: number;
}

/** An ordering between two nodes. */
export interface LayoutEdge {
  readonly from: number;
  readonly to: number;
}

/** The nodes at which a step begins and ends. They differ only for an unfolded plan. */
interface NodesOfStep {
  readonly first: number;
  readonly last: number;
}

/** The nodes that show, each in the first row below its predecessors that has room in its lane. */
export function nodesInRows(picture: Picture, folded: ReadonlySet<number>): LayoutNode[] {
  const nodes = visibleNodes(picture, folded);
  assignRows(nodes, picture.lanes.length);
  return nodes;
}

export function edgesOf(nodes: readonly LayoutNode[]): LayoutEdge[] {
  return nodes.flatMap((node, from) => node.successors.map((to) => ({ from, to })));
}

function visibleNodes({ shapes }: Picture, folded: ReadonlySet<number>): LayoutNode[] {
  const nodes: LayoutNode[] = [];

  function addNode(kind: LayoutNode["kind"], step: number): number {
    nodes.push({ kind, step, lane: shapes[step]!.lane, successors: [], row: 0 });
    return nodes.length - 1;
  }

  function addNodesOf(step: number): NodesOfStep {
    const { hasSteps } = shapes[step]!;
    if (hasSteps && !folded.has(step)) return { first: addNode("opener", step), last: addNode("closer", step) };
    const node = addNode(hasSteps ? "folded" : "action", step);
    return { first: node, last: node };
  }

  function connect(from: number, to: number): void {
    nodes[from]!.successors.push(to);
  }

  const visibleSteps = new Map<number, NodesOfStep>();
  const stepsWithSuccessors = new Set(shapes.flatMap((shape) => shape.after));
  for (const [step, { parent, after }] of shapes.entries()) {
    const isHidden = parent !== undefined && (folded.has(parent) || !visibleSteps.has(parent));
    if (isHidden) continue;

    const { first, last } = addNodesOf(step);
    visibleSteps.set(step, { first, last });
    for (const earlier of after) connect(visibleSteps.get(earlier)!.last, first);

    if (parent === undefined) continue;
    const plan = visibleSteps.get(parent)!;
    if (after.length === 0) connect(plan.first, first);
    if (!stepsWithSuccessors.has(step)) connect(last, plan.last);
  }
  return nodes;
}

/** Takes the nodes in a topological order that goes depth first, so that a chain stays together. */
function assignRows(nodes: readonly LayoutNode[], laneCount: number): void {
  // A cell is the part of one row that lies in one lane.
  const cellCapacity = Math.max(1, Math.floor(MAX_ROW_WIDTH / laneCount));
  const nodeCountByCell: number[] = [];
  const cellOf = (node: LayoutNode) => node.row * laneCount + node.lane;
  const countInCellOf = (node: LayoutNode) => nodeCountByCell[cellOf(node)] ?? 0;

  const unplacedPredecessors = nodes.map(() => 0);
  for (const { to } of edgesOf(nodes)) unplacedPredecessors[to]!++;

  // This is a stack, so nodes are pushed in reverse to be taken in their own order.
  const ready = [...nodes.keys()].filter((index) => unplacedPredecessors[index] === 0).reverse();
  while (ready.length > 0) {
    const node = nodes[ready.pop()!]!;
    while (countInCellOf(node) >= cellCapacity) node.row++;
    nodeCountByCell[cellOf(node)] = countInCellOf(node) + 1;

    for (const index of node.successors.toReversed()) {
      const successor = nodes[index]!;
      successor.row = Math.max(successor.row, node.row + 1);
      unplacedPredecessors[index]!--;
      if (unplacedPredecessors[index] === 0) ready.push(index);
    }
  }
}
