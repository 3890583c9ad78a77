import { NO_STEPS, labelOf, type OutlineStep } from "./plan-outline.js";

/**
 * Quotes are not enough: Mermaid still finds directives, HTML, Markdown, formulas and icons between them. So all but
 * a few harmless characters become entity codes.
 */
const MARKUP = new RegExp(
  [
    String.raw`[^\p{L}\p{N} (),.'_:-]`,
    // Inside a word, an underscore is not emphasis.
    String.raw`(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])`,
    // Icons (`fa:fa-car`), addresses and styles all have something right after the colon.
    String.raw`:(?! )`,
    String.raw`(?<=www)\.`,
    // Any line that holds `direction TB` is taken for that statement.
    String.raw`(?<=direction) `,
    // The marks of a Markdown list or code block.
    String.raw`^[ -]|(?<=^\d+)[.)]`,
  ].join("|"),
  "giu",
);

/**
 * The character pairs that Mermaid uses internally for the two ends of an entity code. It replaces them last of all,
 * after any escape has been undone, so they are split with an invisible word joiner.
 */
const ENTITY_PLACEHOLDER = /\ufb02(?=°)|¶(?=ß)/g;
const WORD_JOINER = "\u2060";

/** A Mermaid flowchart. A nested plan is a subgraph, and an optional step is dashed. */
export function toMermaid(outline: readonly OutlineStep[]): string {
  const lines = ["flowchart TD"];
  if (outline.length === 0) lines.push(`  empty[${quoteLabel(NO_STEPS)}]`);
  writeLevel(outline, "  ", lines);
  return lines.join("\n");
}

function writeLevel(level: readonly OutlineStep[], indent: string, lines: string[]): void {
  for (const step of level) writeStep(step, indent, lines);
  for (const later of level) {
    for (const earlier of later.after) lines.push(`${indent}${earlier.nodeName} --> ${later.nodeName}`);
  }
}

function writeStep(step: OutlineStep, indent: string, lines: string[]): void {
  const box = `${step.nodeName}[${quoteLabel(labelOf(step))}]`;
  if (step.steps.length === 0) {
    lines.push(indent + box);
  } else {
    lines.push(`${indent}subgraph ${box}`, `${indent}  direction TB`);
    writeLevel(step.steps, `${indent}  `, lines);
    lines.push(`${indent}end`);
  }
  if (step.optional) lines.push(`${indent}style ${step.nodeName} stroke-dasharray: 5 5`);
}

function quoteLabel(text: string): string {
  const withoutPlaceholders = text.replace(ENTITY_PLACEHOLDER, (firstHalf) => firstHalf + WORD_JOINER);
  const escaped = withoutPlaceholders.replace(MARKUP, (character) => `#${character.codePointAt(0)};`);
  return `"${escaped}"`;
}
