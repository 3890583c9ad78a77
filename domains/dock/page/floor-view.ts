import type { Box, Dock, Vehicle } from "../dock.js";
import { COLOURS, DIRECTIONS, GRID, PARKING, SLOTS, ahead, isFloor, nameOf, slotAt, slotsOf } from "../floor.js";
import type { Area, Field, Slot } from "../floor.js";
import { element, setText } from "./elements.js";
import type { Itinerary } from "./itinerary.js";
import { numberOf, placeOf, titleOf } from "./words.js";

const ARROW_KEYS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** The style sheet turns a column and a row into a position, and glides from one to the next. */
function put<Piece extends HTMLElement>(piece: Piece, { x, y }: Field): Piece {
  piece.style.setProperty("--column", String(x));
  piece.style.setProperty("--row", String(GRID.length - 1 - y));
  return piece;
}

function sign(area: Area): HTMLElement {
  const slots = slotsOf(area);
  const made = put(element("div", `sign ${area}`, area === "truck" ? area : `${area} shelf`), slots[0]!);
  made.style.setProperty("--length", String(slots.length));
  made.dataset.side = slots[0]!.facing;
  return made;
}

function scenery(): HTMLElement[] {
  const walls = GRID.flat().filter((field) => !isFloor(field) && !slotAt(field));
  return [
    ...walls.map((field) => put(element("div", "wall"), field)),
    put(element("div", "cab"), ahead(slotsOf("truck").at(-1)!, "east")!),
    ...PARKING.map((field) => put(element("div", "parking", "P"), field)),
    ...[...COLOURS, "truck" as const].map(sign),
    ...GRID.at(-1)!.map(({ x }) => put(element("div", "ruler x", String(x)), { x, y: -1 })),
    ...GRID.map((_, y) => put(element("div", "ruler y", String(y)), { x: -1, y })),
  ];
}

/** The dock from above. Each slot is a button. */
export class FloorView {
  readonly #slots = new Map<Slot, HTMLButtonElement>();
  readonly #boxes = new Map<Box, HTMLElement>();
  /** `quarters` counts turns without wrapping around, so that a forklift never spins the long way. */
  readonly #vehicles = new Map<Vehicle, { piece: HTMLElement; quarters: number }>();

  constructor(
    root: HTMLElement,
    private readonly dock: Dock,
    private readonly itineraries: readonly Itinerary[],
    onChoose: (slot: Slot) => void,
  ) {
    const route = [...COLOURS, "truck" as const].flatMap(slotsOf);
    for (const [index, slot] of route.entries()) {
      const button = put(element("button", `slot ${slot.area}`, element("span", "badge")), slot);
      button.addEventListener("click", () => onChoose(slot));
      button.addEventListener("keydown", (event) => {
        const way = ARROW_KEYS[event.key];
        if (!way || event.altKey || event.metaKey) return;
        event.preventDefault();
        this.#slots.get(route.at((index + way) % route.length)!)!.focus();
      });
      this.#slots.set(slot, button);
    }
    for (const box of dock.boxes) {
      const label = box.name[0]!.toUpperCase() + box.name.at(-1)!;
      this.#boxes.set(box, element("div", `box ${box.colour}`, element("span", "", label)));
    }
    for (const vehicle of dock.vehicles) {
      const piece = element("div", "forklift", element("div", "body"), element("span", "", numberOf(vehicle)));
      this.#vehicles.set(vehicle, { piece, quarters: DIRECTIONS.indexOf(vehicle.direction) });
    }
    const pieces = [...scenery(), ...[...this.#vehicles.values()].map(({ piece }) => piece), ...this.#boxes.values()];
    for (const piece of pieces) piece.ariaHidden = "true";
    root.style.setProperty("--columns", String(GRID[0]!.length));
    root.style.setProperty("--rows", String(GRID.length));
    root.replaceChildren(...pieces, ...this.#slots.values());
  }

  /** `picked` is the slot of the box that the visitor holds. */
  update(picked: Slot | undefined): void {
    for (const slot of SLOTS) this.#updateSlot(slot, picked);
    for (const [slot, box] of this.dock.stored) {
      const piece = put(this.#boxes.get(box)!, slot);
      piece.dataset.state = slot === picked ? "picked" : "stored";
    }
    for (const [{ field, direction, load }, shown] of this.#vehicles) {
      const turn = (((DIRECTIONS.indexOf(direction) - shown.quarters) % 4) + 4) % 4;
      shown.quarters += turn === 3 ? -1 : turn;
      put(shown.piece, field).style.setProperty("--heading", `${90 * shown.quarters}deg`);
      if (load) Object.assign(put(this.#boxes.get(load)!, field).dataset, { state: "carried", direction });
    }
  }

  #updateSlot(slot: Slot, picked: Slot | undefined): void {
    const [button, box] = [this.#slots.get(slot)!, this.dock.stored.get(slot)];
    const isAimedAt = (it: Itinerary) =>
      box ? it.slotFor("Grasp") === slot && it.forklift.errand?.box === box : it.slotFor("Drop") === slot;
    const vehicle = this.itineraries.find(isAimedAt)?.forklift.vehicle;
    button.classList.toggle("wanted", Boolean(vehicle && box));
    button.classList.toggle("reserved", Boolean(vehicle && !box));
    button.classList.toggle("open", picked !== undefined && !this.dock.objectionTo(picked, slot));
    button.ariaPressed = String(slot === picked);
    setText(button.firstChild!, vehicle ? numberOf(vehicle) : "");
    const aim = vehicle ? `. ${titleOf(vehicle)} is heading for it` : "";
    button.ariaLabel = button.title = `${box?.name ?? "Empty slot"} on ${nameOf(slot.area)} at ${placeOf(slot)}${aim}`;
  }
}
