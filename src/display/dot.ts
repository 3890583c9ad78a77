import { NO_STEPS, labelOf, type OutlineStep } from "./plan-outline.js";

/*
 * Graphviz cannot end an edge at a cluster. So each cluster has an invisible point above its steps and one below. Edges
 * go to those points, which ranks the whole cluster between its neighbours, and are clipped at its border.
 */

/** Graphviz reads backslash sequences and entities in a label. Without `<`, the source is also safe inside a page. */
const ESCAPES: Record<string, string> = { "\\": "\\\\", '"': '\\"', "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** Graphviz refuses a very long string and a very wide box, so a long label is cut into lines, each its own string. */
const LABEL_LINE = /.{1,200}/gsu;

/** A Graphviz digraph. A nested plan is a cluster, and an optional step is dashed. */
export function toDot(outline: readonly OutlineStep[]): string {
  const lines = ["digraph plan {", "  compound=true;", "  node [shape=box];"];
  if (outline.length === 0) lines.push(`  empty [shape=plaintext, label=${quoteLabel(NO_STEPS)}];`);
  writeLevel(outline, "  ", lines);
  lines.push("}");
  return lines.join("\n");
}

function writeLevel(level: readonly OutlineStep[], indent: string, lines: string[]): void {
  for (const step of level) {
    if (isCluster(step)) writeCluster(step, indent, lines);
    else lines.push(indent + nodeStatement(step));
  }
  for (const later of level) {
    for (const earlier of later.after) lines.push(indent + edgeStatement(earlier, later));
  }
}

function writeCluster(plan: OutlineStep, indent: string, lines: string[]): void {
  const innerIndent = `${indent}  `;
  // The style is always given, because a cluster would inherit it from the one around it.
  const style = plan.optional ? "dashed" : "solid";
  lines.push(
    `${indent}subgraph cluster_${plan.nodeName} {`,
    `${innerIndent}graph [label=${quoteLabel(labelOf(plan))}, style=${style}];`,
    `${innerIndent}${topOf(plan)}, ${bottomOf(plan)} [shape=point, style=invis];`,
  );
  writeLevel(plan.steps, innerIndent, lines);

  const stepsWithSuccessors = new Set(plan.steps.flatMap((step) => step.after));
  for (const step of plan.steps) {
    const isFirst = step.after.length === 0;
    const isLast = !stepsWithSuccessors.has(step);
    if (isFirst) lines.push(`${innerIndent}${topOf(plan)} -> ${topOf(step)} [style=invis];`);
    if (isLast) lines.push(`${innerIndent}${bottomOf(step)} -> ${bottomOf(plan)} [style=invis];`);
  }
  lines.push(`${indent}}`);
}

function nodeStatement(step: OutlineStep): string {
  const style = step.optional ? ", style=dashed" : "";
  return `${step.nodeName} [label=${quoteLabel(labelOf(step))}${style}];`;
}

function edgeStatement(earlier: OutlineStep, later: OutlineStep): string {
  const edge = `${bottomOf(earlier)} -> ${topOf(later)}`;
  const clips: string[] = [];
  if (isCluster(earlier)) clips.push(`ltail=cluster_${earlier.nodeName}`);
  if (isCluster(later)) clips.push(`lhead=cluster_${later.nodeName}`);
  if (clips.length === 0) return `${edge};`;

  // A clipped edge spans two ranks, or the borders would leave nothing of it but its head.
  return `${edge} [minlen=2, ${clips.join(", ")}];`;
}

function isCluster(step: OutlineStep): boolean {
  return step.steps.length > 0;
}

/** The node at which edges into a step end. */
function topOf(step: OutlineStep): string {
  return isCluster(step) ? `${step.nodeName}_top` : step.nodeName;
}

/** The node at which edges out of a step begin. */
function bottomOf(step: OutlineStep): string {
  return isCluster(step) ? `${step.nodeName}_bottom` : step.nodeName;
}

function quoteLabel(text: string): string {
  const lines = text.match(LABEL_LINE)!.map(escapeLine);
  return `"${lines.join('\\n" + "')}"`;
}

function escapeLine(line: string): string {
  return line.replace(/[\\"&<>]/g, (character) => ESCAPES[character]!);
}
