import { StepRun } from "./step-run.js";
import type { Supervisor } from "./supervisor.js";

/** Hears how the action in a slot has ended. */
export interface SlotListener {
  onSuccess(slot: Slot): void;
  onFailure(slot: Slot, error: unknown): void;
}

/** The place of one running action. Its callbacks are made once and serve every action that takes it. */
export class Slot {
  node = -1;
  run: StepRun | Supervisor | undefined;
  nextFree: Slot | undefined;
  readonly onSuccess: () => void;
  readonly onFailure: (error: unknown) => void;

  constructor(listener: SlotListener) {
    this.onSuccess = () => listener.onSuccess(this);
    this.onFailure = (error) => listener.onFailure(this, error);
  }
}

/** The actions that have begun and not settled. Slots are reused, because allocation is most of a small step's overhead. */
export class RunningSteps {
  count = 0;
  readonly #slots: Slot[] = [];
  #firstFree: Slot | undefined;

  constructor(private readonly listener: SlotListener) {}

  take(node: number): Slot {
    const slot = this.#firstFree ?? this.#newSlot();
    this.#firstFree = slot.nextFree;
    slot.node = node;
    this.count++;
    return slot;
  }

  free(slot: Slot): void {
    slot.run = undefined;
    slot.nextFree = this.#firstFree;
    this.#firstFree = slot;
    this.count--;
  }

  /** Signals every running action, and tells whether any has shown interest in its signal. */
  abort(reason: unknown): boolean {
    let isAnyListening = false;
    for (const { run } of this.#slots) {
      if (!run) continue;
      const isListening = run instanceof StepRun ? StepRun.abort(run, reason) : run.abort(reason);
      isAnyListening ||= isListening;
    }
    return isAnyListening;
  }

  #newSlot(): Slot {
    const slot = new Slot(this.listener);
    this.#slots.push(slot);
    return slot;
  }
}
