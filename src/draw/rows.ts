import type { Picture } from "./picture.js";

/** An action or a folded plan is one node. An unfolded plan is two, one before its steps and one after. */
export interface Node {
  readonly kind: "action" | "folded" | "opener" | "closer";
  readonly step: number;
  readonly lane: number;
  readonly successors: number[];
  row: number;
}

/** The most nodes in a row, over all lanes. Steps beyond that move down, so that a wide plan stays readable. */
const ROW_WIDTH = 6;

/** The nodes that show, each in the first row below its predecessors that has room in its lane. */
export function nodesOf({ shapes, lanes }: Picture, folded: ReadonlySet<number>): Node[] {
  const nodes: Node[] = [];
  const ends = new Map<number, { first: number; last: number }>();
  const followed = new Set(shapes.flatMap(({ after }) => after));
  shapes.forEach(({ parent, after, lane, hasSteps }, step) => {
    const around = parent === undefined ? undefined : ends.get(parent);
    if (parent !== undefined && (!around || folded.has(parent))) return;
    const add = (kind: Node["kind"]) => nodes.push({ kind, step, lane, successors: [], row: 0 }) - 1;
    const first = add(!hasSteps ? "action" : folded.has(step) ? "folded" : "opener");
    const last = nodes[first]!.kind === "opener" ? add("closer") : first;
    ends.set(step, { first, last });
    for (const earlier of after) nodes[ends.get(earlier)!.last]!.successors.push(first);
    if (around && after.length === 0) nodes[around.first]!.successors.push(first);
    if (around && !followed.has(step)) nodes[last]!.successors.push(around.last);
  });
  assignRows(nodes, lanes.length);
  return nodes;
}

/** Depth first, so that a chain stays together. */
function assignRows(nodes: readonly Node[], lanes: number): void {
  const room = Math.max(1, Math.floor(ROW_WIDTH / lanes));
  const waitingFor = nodes.map(() => 0);
  for (const { successors } of nodes) for (const next of successors) waitingFor[next]!++;
  const taken: number[] = [];
  const ready = [...nodes.keys()].filter((node) => waitingFor[node] === 0).reverse();
  while (ready.length > 0) {
    const node = nodes[ready.pop()!]!;
    while ((taken[node.row * lanes + node.lane] ?? 0) >= room) node.row++;
    taken[node.row * lanes + node.lane] = (taken[node.row * lanes + node.lane] ?? 0) + 1;
    for (const next of node.successors.toReversed()) {
      nodes[next]!.row = Math.max(nodes[next]!.row, node.row + 1);
      if (--waitingFor[next]! === 0) ready.push(next);
    }
  }
}
