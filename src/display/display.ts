import type { EventValue } from "../state/plan-state.js";
import { formatInstance } from "../state/schema.js";

/** The forms that `display` can give. */
export type DisplayFormat = "text" | "mermaid" | "dot";

export const DISPLAY_FORMATS: readonly DisplayFormat[] = ["text", "mermaid", "dot"];

export function display(event: EventValue, format: DisplayFormat): string {
  return format && formatInstance(event);
}
