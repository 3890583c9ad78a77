/* How the page names things. */
import type { Commitment } from "eve-planner/agent";
import type { Errand } from "../beliefs.js";
import type { Vehicle } from "../dock.js";
import { nameOf, type Area, type Field } from "../floor.js";

export type Step = Pick<Commitment, "type" | "roles">;

export const numberOf = ({ name }: Vehicle) => name.at(-1)!;
export const titleOf = (vehicle: Vehicle) => `Forklift ${numberOf(vehicle)}`;
export const placeOf = ({ x, y }: Field) => `(${x}, ${y})`;

export function describeErrand({ box, to }: Errand): string {
  return `${box.name} to ${nameOf(to)}`;
}

export function describeStep({ type, roles }: Step): string {
  const role = (name: string) => String(roles[name]);
  switch (type) {
    case "Move":
      return `Drive to (${role("x2")}, ${role("y2")})`;
    case "Turn":
      return `Turn ${role("direction2")}`;
    case "Grasp":
    case "Drop":
      return `${type} ${role("box")} at (${role("boxx")}, ${role("boxy")})`;
    case "SearchBox":
      return `Search ${nameOf(roles.area as Area)} for ${role("box")}`;
    case "SearchPlace":
      return `Search ${nameOf(roles.area as Area)} for room`;
    default:
      return type;
  }
}
