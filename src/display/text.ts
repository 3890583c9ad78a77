import { NO_STEPS, type Entry } from "./outline.js";

/** Longer texts stick out of their column, so that one of them cannot widen every line. */
const WIDEST_ID = 16;
const WIDEST_CALL = 60;

/** One line for each step, with the steps that it waits for. The steps of a nested plan are indented under it. */
export function toText(outline: readonly Entry[]): string {
  const lines: string[] = [];
  writeSteps(outline, "", lines);
  return lines.join("\n") || NO_STEPS;
}

function writeSteps(entries: readonly Entry[], indent: string, lines: string[]): void {
  const idWidth = columnWidth(entries, "id", WIDEST_ID);
  const callWidth = columnWidth(entries, "call", WIDEST_CALL);
  for (const { id, call, optional, after, steps } of entries) {
    const cells = id === undefined ? [call] : [id.padEnd(idWidth), call.padEnd(callWidth)];
    if (after.length > 0) cells.push(`after ${after.map((earlier) => earlier.id).join(", ")}`);
    if (optional) cells.push("(optional)");
    lines.push(indent + cells.join("  ").trimEnd());
    if (steps.length > 0) writeSteps(steps, `${indent}    `, lines);
  }
}

function columnWidth(entries: readonly Entry[], column: "id" | "call", widest: number): number {
  return entries.reduce((width, entry) => {
    const length = entry[column]?.length ?? 0;
    return length > widest ? width : Math.max(width, length);
  }, 0);
}
