import { Shift } from "../shift.js";
import { CrewView } from "./crew-view.js";
import { byId, setText } from "./elements.js";
import { FloorView } from "./floor-view.js";
import { Hand, type Reply } from "./hand.js";
import { Itinerary } from "./itinerary.js";
import { LogView } from "./log-view.js";
import type { Pace } from "./pace.js";

/** Nobody else moves boxes and few motors stall, so that the visitor's repairs are not lost among others. */
const CONDITIONS = { meddling: 0, failureRate: 0.02 };
const THE_END = "All orders are done. Restart for another shift.";

/** Runs a shift on the page, until it ends or the signal is aborted. Boxes can still be moved after its end. */
export async function show(seed: number, pace: Pace, signal: AbortSignal): Promise<void> {
  const shift = new Shift({ seed, ...CONDITIONS });
  const itineraries = shift.forklifts.map((forklift) => new Itinerary(forklift));
  const hand = new Hand(shift);
  const crew = new CrewView(byId("crew", HTMLElement), itineraries);
  const log = new LogView(byId("log", HTMLElement), shift);
  const floor = new FloorView(byId("floor", HTMLElement), shift.dock, itineraries, (slot) => reply(hand.choose(slot)));
  const message = byId("message", HTMLElement);

  function update(): void {
    floor.update(hand.from);
    crew.update();
    log.update();
    const { tally, finished, orders } = shift;
    setText(byId("ticks", HTMLElement), String(tally.ticks));
    setText(byId("orders", HTMLElement), `${finished.length} of ${orders.length}`);
    setText(byId("repairs", HTMLElement), String(tally.repairs));
  }

  function reply({ kind, text }: Reply): void {
    if (kind === "moved") log.add(kind, text);
    message.className = kind;
    const sequel = shift.finished.length < shift.orders.length ? "Forklifts see only three fields far." : THE_END;
    setText(message, kind === "moved" ? `${text} ${sequel}` : text);
    pace.setHeld(hand.from !== undefined);
    update();
  }

  document.addEventListener("keydown", ({ key }) => key === "Escape" && hand.from && reply(hand.release()), { signal });
  const advice = "To force a repair, choose a marked box and then a lit slot.";
  reply({ kind: "hint", text: pace.paused ? `Press Resume or Step to begin. ${advice}` : advice });
  try {
    await shift.run(() => {
      signal.throwIfAborted();
      update();
      return pace.next(signal);
    });
    if (!signal.aborted) reply({ kind: "hint", text: THE_END });
  } catch (error) {
    if (signal.aborted) return;
    reply({ kind: "refused", text: `The shift has broken down. ${String(error)}` });
    throw error;
  }
}
