import type { EventValue } from "../model/plan-state.js";
import { toDot } from "./dot.js";
import { toMermaid } from "./mermaid.js";
import { toText } from "./plain-text.js";
import { outlineOf, type OutlineStep } from "./plan-outline.js";

/** The forms that `display` can give. */
export type DisplayFormat = "text" | "mermaid" | "dot";

const WRITERS: Record<DisplayFormat, (outline: readonly OutlineStep[]) => string> = {
  text: toText,
  mermaid: toMermaid,
  dot: toDot,
};

export const DISPLAY_FORMATS = Object.keys(WRITERS) as readonly DisplayFormat[];

/** An action or a plan in one of the forms, without a final line break. */
export function display(event: EventValue, format: DisplayFormat): string {
  return WRITERS[format](outlineOf(event));
}
