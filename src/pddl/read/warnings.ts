import type { SourcePosition } from "../../terms/source.js";
import type { Place } from "../syntax/expression.js";
import { MAX_WARNINGS } from "../syntax/limits.js";

/** Something that was read, but may hide a slip. */
export interface PddlWarning {
  /** `file:line:column: warning: ...`, then the line with a caret under the place. */
  readonly message: string;
  /** Where it is. */
  readonly position: SourcePosition;
}

export class Warnings {
  readonly list: PddlWarning[] = [];
  readonly #topics = new Set<string>();

  get isFull(): boolean {
    return this.list.length === MAX_WARNINGS;
  }

  /** Only the first warning on a topic is kept, so that one habit does not bury the rest. */
  add({ source, offset }: Place, cause: string, topic = cause): void {
    if (this.#topics.has(topic) || this.isFull) return;
    this.#topics.add(topic);
    this.list.push({ message: source.describe(offset, `warning: ${cause}`), position: source.position(offset) });
  }
}
