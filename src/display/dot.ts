import { NO_STEPS, labelOf, type Entry } from "./outline.js";

/** A label is read for backslash sequences and for entities. Without `<`, the source is also safe inside a page. */
const ESCAPES: Record<string, string> = { "\\": "\\\\", '"': '\\"', "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** Graphviz refuses a very long string and a very wide box, so a long label is cut into strings that are lines. */
const LINE = /.{1,200}/gsu;

function quoted(text: string): string {
  const lines = text.match(LINE)!.map((line) => line.replace(/[\\"&<>]/g, (character) => ESCAPES[character]!));
  return `"${lines.join('\\n" + "')}"`;
}

/** A Graphviz digraph. A nested plan is a cluster, and an optional step is dashed. */
export function toDot(outline: readonly Entry[]): string {
  const lines = ["digraph plan {", "  compound=true;", "  node [shape=box];"];
  if (outline.length === 0) lines.push(`  empty [shape=plaintext, label=${quoted(NO_STEPS)}];`);
  writeSteps(outline, "  ", lines);
  lines.push("}");
  return lines.join("\n");
}

/*
 * An edge cannot end at a cluster. So each cluster has an unseen point above its steps and one below. Edges go to
 * those, which ranks the whole cluster between its neighbours, and are clipped at its border.
 */
const isCluster = (entry: Entry) => entry.steps.length > 0;
const topOf = (entry: Entry) => (isCluster(entry) ? `${entry.node}_top` : entry.node);
const bottomOf = (entry: Entry) => (isCluster(entry) ? `${entry.node}_bottom` : entry.node);

function writeSteps(entries: readonly Entry[], indent: string, lines: string[]): void {
  for (const entry of entries) {
    if (isCluster(entry)) writeCluster(entry, indent, lines);
    else
      lines.push(`${indent}${entry.node} [label=${quoted(labelOf(entry))}${entry.optional ? ", style=dashed" : ""}];`);
  }
  for (const later of entries) {
    for (const earlier of later.after) {
      lines.push(`${indent}${bottomOf(earlier)} -> ${topOf(later)}${clipping(earlier, later)};`);
    }
  }
}

/** A clipped edge spans two ranks, or the borders would leave nothing of it but its head. */
function clipping(earlier: Entry, later: Entry): string {
  const tail = isCluster(earlier) ? `, ltail=cluster_${earlier.node}` : "";
  const head = isCluster(later) ? `, lhead=cluster_${later.node}` : "";
  return tail || head ? ` [minlen=2${tail}${head}]` : "";
}

function writeCluster(plan: Entry, indent: string, lines: string[]): void {
  const inner = `${indent}  `;
  lines.push(
    `${indent}subgraph cluster_${plan.node} {`,
    // The style is always given, because a cluster would inherit it.
    `${inner}graph [label=${quoted(labelOf(plan))}, style=${plan.optional ? "dashed" : "solid"}];`,
    `${inner}${topOf(plan)}, ${bottomOf(plan)} [shape=point, style=invis];`,
  );
  writeSteps(plan.steps, inner, lines);
  const followed = new Set(plan.steps.flatMap((step) => step.after));
  for (const step of plan.steps) {
    if (step.after.length === 0) lines.push(`${inner}${topOf(plan)} -> ${topOf(step)} [style=invis];`);
    if (!followed.has(step)) lines.push(`${inner}${bottomOf(step)} -> ${bottomOf(plan)} [style=invis];`);
  }
  lines.push(`${indent}}`);
}
