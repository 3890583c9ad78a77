/*
 * The actions of elevator.olog, and a lift at floor 4 with calls at 5 and 3.
 *
 *     npx tsx domains/programs/elevator.ts
 */
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { UrAction, fluent, forall, not, range, role, type Effect, type Roles, type Run } from "eve-planner";
import { AgentProgram, type Dialect } from "eve-planner/openlog";

export const currentFloor = fluent<[floor: number]>("currentfloor");
export const on = fluent<[floor: number]>("on");
export const doorOpen = fluent<[]>("door_open");

const FLOORS = range(0, 9);

/** What the lift is given when it runs. */
export interface Shaft {
  readonly travel: (floor: number) => Promise<void>;
}

abstract class Move extends UrAction {
  @role({ domain: FLOORS }) floor!: number;

  override preconditions() {
    return [not(doorOpen())];
  }
  override effects({ floor }: Roles<Move>): Effect[] {
    return [forall({ any: FLOORS }, ({ any }) => not(currentFloor(any))), currentFloor(floor)];
  }
  override async perform({ context }: Run<Shaft | undefined>) {
    await context?.travel(this.floor);
  }
}

class Up extends Move {}
class Down extends Move {}

class TurnOff extends UrAction {
  @role({ domain: FLOORS }) floor!: number;

  override effects({ floor }: Roles<TurnOff>) {
    return [not(on(floor))];
  }
}

class Open extends UrAction {
  override effects() {
    return [doorOpen()];
  }
}

class Close extends UrAction {
  override effects() {
    return [not(doorOpen())];
  }
}

export const actions = [Up, Down, TurnOff, Open, Close];
export const facts = [currentFloor(4), on(5), on(3)];

export function elevator(dialect?: Dialect): AgentProgram {
  const content = readFileSync(new URL("elevator.olog", import.meta.url));
  return new AgentProgram({ actions, dialect }).read({ file: "elevator.olog", content });
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href)
  for await (const { plan } of elevator().plans("control", facts)) console.log(`${plan.display()}\n`);
