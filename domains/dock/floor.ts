/* The ground plan of the loading dock. As in the paper's appendix C, x grows to the east and y to the north. */

export const COLOURS = ["red", "green", "blue"] as const;
export type Colour = (typeof COLOURS)[number];

/** Where boxes are kept: on the truck, or on the shelf of their colour. */
export type Area = Colour | "truck";

export function nameOf(area: Area): string {
  return area === "truck" ? "the truck" : `the ${area} shelf`;
}

/** Clockwise. */
export const DIRECTIONS = ["north", "east", "south", "west"] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface Field {
  readonly x: number;
  readonly y: number;
}

/** A field of a shelf or of the truck, with the place from which a forklift reaches it. */
export interface Slot extends Field {
  readonly area: Area;
  readonly stand: Field;
  readonly facing: Direction;
}

/** `p` is a parking place, `#` a wall, and a capital letter a slot. */
const ROWS = [
  "#RRRR##GGGG###",
  ".............#",
  "p............B",
  "p....##......B",
  "p....##......B",
  "p............B",
  ".............#",
  "####TTTTTT####",
];
const AREAS: Readonly<Record<string, Area>> = { R: "red", G: "green", B: "blue", T: "truck" };

/** Every field, row by row from the north. There is one object for each, so `===` compares them. */
export const GRID: readonly (readonly Field[])[] = ROWS.map((row, index) =>
  [...row].map((_, x) => ({ x, y: ROWS.length - 1 - index })),
);

export function fieldAt(x: number, y: number): Field | undefined {
  return GRID[ROWS.length - 1 - y]?.[x];
}

const signOf = ({ x, y }: Field) => ROWS[ROWS.length - 1 - y]![x]!;

export function isFloor(field: Field | undefined): field is Field {
  return field !== undefined && ".p".includes(signOf(field));
}

export function ahead({ x, y }: Field, direction: Direction): Field | undefined {
  const [east, north] = { north: [0, 1], east: [1, 0], south: [0, -1], west: [-1, 0] }[direction];
  return fieldAt(x + east!, y + north!);
}

export function distance(from: Field, to: Field): number {
  return Math.abs(from.x - to.x) + Math.abs(from.y - to.y);
}

/** The direction after so many quarter turns to the right. */
export function turned(direction: Direction, quarters: number): Direction {
  return DIRECTIONS[(DIRECTIONS.indexOf(direction) + quarters + 4) % 4]!;
}

export const PARKING: readonly Field[] = GRID.flat().filter((field) => signOf(field) === "p");

export const SLOTS: readonly Slot[] = GRID.flat().flatMap((field) => {
  const area = AREAS[signOf(field)];
  const outwards = DIRECTIONS.find((direction) => isFloor(ahead(field, direction)));
  return area && outwards ? { ...field, area, stand: ahead(field, outwards)!, facing: turned(outwards, 2) } : [];
});

export function slotsOf(area: Area): Slot[] {
  return SLOTS.filter((slot) => slot.area === area);
}

export function slotAt(field: Field | undefined): Slot | undefined {
  return SLOTS.find(({ x, y }) => x === field?.x && y === field.y);
}

/** The direction of the first step on a shortest way between two fields, if there is one. */
export function firstStep(from: Field, to: Field, isOpen: (field: Field) => boolean): Direction | undefined {
  const reached = new Set([to]);
  for (const field of reached) {
    for (const direction of DIRECTIONS) {
      const next = ahead(field, direction);
      if (next === from) return turned(direction, 2);
      if (isFloor(next) && isOpen(next)) reached.add(next);
    }
  }
  return undefined;
}
