import { nameOf, type Slot } from "../floor.js";
import type { Shift } from "../shift.js";
import { placeOf } from "./words.js";

export interface Reply {
  readonly kind: "hint" | "moved" | "refused";
  readonly text: string;
}

/** The visitor's hand, which picks a box and then a slot for it. The box stays where it is until the move is whole. */
export class Hand {
  /** The slot of the box that has been picked. */
  from: Slot | undefined;

  constructor(private readonly shift: Shift) {}

  choose(slot: Slot): Reply {
    if (!this.from) return this.#pick(slot);
    if (slot === this.from) return this.release();
    const { from, shift } = this;
    const objection = shift.dock.objectionTo(from, slot);
    if (objection) return { kind: "refused", text: `${objection} Choose a lit slot.` };
    shift.moveBox(from, slot);
    this.from = undefined;
    const { name } = shift.dock.stored.get(slot)!;
    return { kind: "moved", text: `You moved ${name} from ${placeOf(from)} to ${placeOf(slot)}.` };
  }

  release(): Reply {
    this.from = undefined;
    return { kind: "hint", text: "The box stays where it was." };
  }

  #pick(slot: Slot): Reply {
    const { dock } = this.shift;
    const [box, area] = [dock.stored.get(slot), nameOf(slot.area)];
    if (!box) return { kind: "refused", text: "That slot is empty. Choose a box first." };
    if (dock.freeIn(slot.area).length === 0)
      return { kind: "refused", text: `${box.name} cannot be moved while ${area} is full.` };
    this.from = slot;
    return {
      kind: "hint",
      text: `Time stands still while you hold ${box.name}. Choose a lit slot, or the box again to leave it.`,
    };
  }
}
