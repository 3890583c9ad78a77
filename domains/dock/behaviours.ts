/* The patterns of behaviour of 10.3. Each is a generator that takes at most one primitive action between two yields. */
import type { Chance } from "./chance.js";
import type { Dock, Vehicle } from "./dock.js";
import { DIRECTIONS, ahead, distance, firstStep, isFloor, slotsOf, turned } from "./floor.js";
import type { Area, Direction, Field } from "./floor.js";

export type Routine = Generator<undefined, void, undefined>;

/** How many ticks a drive may take before it fails, and the planning layer thinks again. */
const LONGEST_DRIVE = 150;
/** How likely a forklift that is held up is to move aside. Chance settles who gives way, so no two wait for ever. */
const COURTESY = 0.3;
const SEARCH_ROUNDS = 3;

export class Behaviours {
  constructor(
    private readonly dock: Dock,
    private readonly vehicle: Vehicle,
    private readonly chance: Chance,
  ) {}

  *turn(direction: Direction): Routine {
    const { dock, vehicle } = this;
    while (vehicle.direction !== direction) {
      dock.turn(vehicle, turned(vehicle.direction, -1) === direction ? "left" : "right");
      yield;
    }
  }

  /** Drives around the other forklifts, until it has arrived or `enough` says so. */
  *goto(target: Field, enough: () => boolean = () => false): Routine {
    const isOpen = (field: Field | undefined) => isFloor(field) && !this.dock.vehicleAt(field);
    for (let ticks = 0; this.vehicle.field !== target && !enough(); ticks++) {
      if (ticks === LONGEST_DRIVE) throw new Error("The way stayed blocked.");
      const { field } = this.vehicle;
      const onward = firstStep(field, target, isOpen);
      const heldUp = !onward || !isOpen(ahead(field, onward));
      const aside = () => this.chance.pick(DIRECTIONS.filter((direction) => isOpen(ahead(field, direction))));
      const direction = this.chance.next() < (heldUp ? COURTESY : COURTESY / 10) ? aside() : onward;
      if (direction && isOpen(ahead(field, direction))) {
        yield* this.turn(direction);
        if (isOpen(ahead(field, direction))) this.dock.walk(this.vehicle);
      }
      yield;
    }
  }

  /** Drives from one end of an area to the other, until what is sought has been seen. */
  *search(area: Area, found: () => boolean): Routine {
    const stands = slotsOf(area).map(({ stand }) => stand);
    const ends = [stands[0]!, stands.at(-1)!];
    ends.sort((first, second) => distance(first, this.vehicle.field) - distance(second, this.vehicle.field));
    for (let leg = 0; leg < 2 * SEARCH_ROUNDS && !found(); leg++) yield* this.goto(ends[leg % 2]!, found);
    if (!found()) throw new Error("The search found nothing.");
  }

  *grasp(box: string): Routine {
    yield;
    const slot = this.dock.slotAhead(this.vehicle);
    if (!slot || this.dock.stored.get(slot)?.name !== box) throw new Error(`The box ${box} is gone.`);
    this.dock.grasp(this.vehicle);
  }

  *drop(): Routine {
    yield;
    this.dock.drop(this.vehicle);
  }
}
