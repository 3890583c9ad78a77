/* The simulator: what is really where, and the primitive actions of 10.3. It knows nothing of agents. */
import type { Chance } from "./chance.js";
import { COLOURS, PARKING, ahead, isFloor, nameOf, slotAt, slotsOf, turned } from "./floor.js";
import type { Area, Colour, Direction, Field, Slot } from "./floor.js";

export interface Box {
  readonly name: string;
  readonly colour: Colour;
}

/** A forklift's body. */
export interface Vehicle {
  readonly name: string;
  readonly parking: Field;
  field: Field;
  direction: Direction;
  load: Box | undefined;
}

export class Dock {
  readonly vehicles: readonly Vehicle[];
  readonly boxes: readonly Box[];
  readonly stored = new Map<Slot, Box>();
  /** How often a forklift has driven into a wall or another forklift. Nothing here prevents that. */
  collisions = 0;

  /** Of each colour, two boxes start on the shelf and one on the truck. */
  constructor(forklifts: number, chance: Chance) {
    this.vehicles = PARKING.slice(0, forklifts).map((parking, index) => {
      return { name: `forklift${index + 1}`, parking, field: parking, direction: "east", load: undefined };
    });
    this.boxes = COLOURS.flatMap((colour) =>
      ([colour, colour, "truck"] as const).map((area, index) => {
        const box = { name: `${colour}${index + 1}`, colour };
        this.stored.set(chance.pick(this.freeIn(area))!, box);
        return box;
      }),
    );
  }

  freeIn(area: Area): Slot[] {
    return slotsOf(area).filter((slot) => !this.stored.has(slot));
  }

  boxesIn(area: Area): Box[] {
    return slotsOf(area).flatMap((slot) => this.stored.get(slot) ?? []);
  }

  vehicleAt(field: Field): Vehicle | undefined {
    return this.vehicles.find((vehicle) => vehicle.field === field);
  }

  walk(vehicle: Vehicle): void {
    const next = ahead(vehicle.field, vehicle.direction);
    if (isFloor(next) && !this.vehicleAt(next)) vehicle.field = next;
    else this.collisions++;
  }

  turn(vehicle: Vehicle, side: "left" | "right"): void {
    vehicle.direction = turned(vehicle.direction, side === "left" ? -1 : 1);
  }

  slotAhead(vehicle: Vehicle): Slot | undefined {
    return slotAt(ahead(vehicle.field, vehicle.direction));
  }

  grasp(vehicle: Vehicle): void {
    const slot = this.slotAhead(vehicle);
    if (vehicle.load || !slot || !this.stored.has(slot)) throw new Error("There is nothing to grasp.");
    vehicle.load = this.stored.get(slot);
    this.stored.delete(slot);
  }

  drop(vehicle: Vehicle): void {
    const slot = this.slotAhead(vehicle);
    const fits = slot && !this.stored.has(slot) && (slot.area === "truck" || slot.area === vehicle.load?.colour);
    if (!vehicle.load || !fits) throw new Error("The box cannot be put here.");
    this.stored.set(slot, vehicle.load);
    vehicle.load = undefined;
  }

  /** Why a box may not be moved by hand, if it may not. The orders count on each box staying in its area. */
  objectionTo(from: Slot, to: Slot): string | undefined {
    const [box, other] = [this.stored.get(from), this.stored.get(to)];
    if (!box) return "There is no box to move.";
    if (to.area !== from.area) return `${box.name} must stay on ${nameOf(from.area)}: only forklifts load and unload.`;
    return other && `That slot is taken by ${other.name}.`;
  }

  move(from: Slot, to: Slot): void {
    const objection = this.objectionTo(from, to);
    if (objection) throw new Error(objection);
    this.stored.set(to, this.stored.get(from)!);
    this.stored.delete(from);
  }

  /** Someone moves a box to another slot of its area, and tells nobody. */
  meddle(chance: Chance): boolean {
    const [from] = chance.pick([...this.stored]) ?? [];
    const to = from && chance.pick(this.freeIn(from.area));
    if (!to) return false;
    this.move(from, to);
    return true;
  }
}
