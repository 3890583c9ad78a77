import type { PictureLayout, PlacedNode } from "../layout/geometry.js";

/**
 * The step that a key moves to in the graph. Left and right go through the steps as one reads. Up and down go to the
 * nearest one in the next row. At the edge the result is the step itself, and for any other key there is none.
 */
export function stepAfterKey(layout: PictureLayout, step: number, key: string): number | undefined {
  const nodes = layout.nodes.filter((node) => node.kind !== "closer");
  nodes.sort((first, second) => first.y - second.y || first.x - second.x);
  const index = nodes.findIndex((node) => node.step === step);
  const current = nodes[index]!;
  const above = nodes.filter((node) => node.y < current.y);
  const below = nodes.filter((node) => node.y > current.y);

  const targets = new Map([
    ["ArrowLeft", nodes[index - 1]],
    ["ArrowRight", nodes[index + 1]],
    ["ArrowUp", nearestTo(current, above)],
    ["ArrowDown", nearestTo(current, below)],
    ["Home", nodes[0]],
    ["End", nodes.at(-1)],
  ]);
  if (!targets.has(key)) return undefined;
  return targets.get(key)?.step ?? step;
}

/** Of the candidates in the nearest row, the one that is least far to the side. */
function nearestTo(origin: PlacedNode, candidates: readonly PlacedNode[]): PlacedNode | undefined {
  const vertical = (node: PlacedNode) => Math.abs(node.y - origin.y);
  const horizontal = (node: PlacedNode) => Math.abs(node.x - origin.x);
  const byDistance = candidates.toSorted(
    (first, second) => vertical(first) - vertical(second) || horizontal(first) - horizontal(second),
  );
  return byDistance[0];
}
