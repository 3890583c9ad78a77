import type { Box } from "./dock.js";
import { GRID, PARKING, isFloor, slotAt, type Area, type Field } from "./floor.js";
import type { Shift } from "./shift.js";

const ARROWS = { north: "^", east: ">", south: "v", west: "<" };
const ANSI: Record<Area, number> = { red: 31, green: 32, blue: 34, truck: 33 };

/** The dock as text. A box is the initial of its colour, and a forklift its number, its heading and its load. */
export function draw(shift: Shift, coloured: boolean): string {
  const { dock, forklifts, finished, orders, tally } = shift;
  const paint = (text: string, area: Area) => (coloured ? `\u001b[${ANSI[area]}m${text}\u001b[0m` : text);
  const letter = (box: Box | undefined) => (box ? paint(box.colour[0]!.toUpperCase(), box.colour) : " ");
  const cell = (field: Field) => {
    const [vehicle, slot] = [dock.vehicleAt(field), slotAt(field)];
    if (vehicle) return vehicle.name.at(-1)! + ARROWS[vehicle.direction] + letter(vehicle.load);
    if (slot) return paint("[", slot.area) + letter(dock.stored.get(slot)) + paint("]", slot.area);
    return PARKING.includes(field) ? " p " : isFloor(field) ? " . " : "###";
  };
  return [
    ...GRID.map((row) => row.map(cell).join("")),
    "",
    ...forklifts.map(({ vehicle, errand }) => {
      const where = errand?.to === "truck" ? "onto the truck" : "off the truck";
      return `${vehicle.name}: ${errand ? `${errand.box.name} ${where}` : "no order"}`;
    }),
    `Tick ${tally.ticks}: ${finished.length} of ${orders.length} orders done, ${dock.collisions} collisions`,
    `${tally.commitments} steps, ${tally.failures} failed, ${tally.boxesMoved} boxes moved, ${tally.repairs} repairs`,
  ].join("\n");
}
