import { NO_STEPS, labelOf, type Entry } from "./outline.js";

/**
 * Quotes are not enough: Mermaid still finds directives, HTML, Markdown, formulas and icons between them. So all but
 * a few harmless characters become entity codes.
 */
const SIGNIFICANT = new RegExp(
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

/** Mermaid's own stand-ins for the ends of an entity. It replaces them last of all, so a word joiner splits them. */
const STAND_IN = /\ufb02(?=°)|¶(?=ß)/g;

function quoted(text: string): string {
  const split = text.replace(STAND_IN, "$&\u2060");
  return `"${split.replace(SIGNIFICANT, (character) => `#${character.codePointAt(0)};`)}"`;
}

/** A Mermaid flowchart. A nested plan is a subgraph, and an optional step is dashed. */
export function toMermaid(outline: readonly Entry[]): string {
  const lines = ["flowchart TD"];
  if (outline.length === 0) lines.push(`  empty[${quoted(NO_STEPS)}]`);
  writeSteps(outline, "  ", lines);
  return lines.join("\n");
}

function writeSteps(entries: readonly Entry[], indent: string, lines: string[]): void {
  for (const entry of entries) {
    const box = `${entry.node}[${quoted(labelOf(entry))}]`;
    if (entry.steps.length === 0) lines.push(indent + box);
    else {
      lines.push(`${indent}subgraph ${box}`, `${indent}  direction TB`);
      writeSteps(entry.steps, `${indent}  `, lines);
      lines.push(`${indent}end`);
    }
    if (entry.optional) lines.push(`${indent}style ${entry.node} stroke-dasharray: 5 5`);
  }
  for (const { node, after } of entries)
    for (const earlier of after) lines.push(`${indent}${earlier.node} --> ${node}`);
}
