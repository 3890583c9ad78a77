import type { SourcePlace, SourcePosition } from "./source.js";

const MAX_WARNINGS = 50;

/** Something that was read, but may hide a slip. */
export interface SourceWarning {
  /** `file:line:column: warning: ...`, then the line with a caret under the place. */
  readonly message: string;
  /** Where it is, if it is in a text. */
  readonly position?: SourcePosition;
}

/** Gathers the warnings about a text, up to a limit. */
export class Warnings {
  readonly list: SourceWarning[] = [];
  readonly #topics = new Set<string>();

  get isFull(): boolean {
    return this.list.length === MAX_WARNINGS;
  }

  /** Only the first warning on a topic is kept, so that one habit does not bury the rest. */
  add(place: SourcePlace | undefined, cause: string, topic = cause): void {
    if (this.#topics.has(topic) || this.isFull) return;
    this.#topics.add(topic);

    const message = `warning: ${cause}`;
    if (place) {
      const { source, offset } = place;
      this.list.push({ message: source.describe(offset, message), position: source.position(offset) });
    } else {
      this.list.push({ message });
    }
  }
}
