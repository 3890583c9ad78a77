/*
 * Dávila's climber, built with typed functions. Blocks a and b lie side by side, and c lies on top.
 *
 *     npx tsx domains/programs/climber.ts
 */
import { pathToFileURL } from "node:url";
import {
  UrAction,
  eq,
  evevar,
  fluent,
  forall,
  not,
  plus,
  range,
  role,
  when,
  type Effect,
  type Fact,
  type Roles,
} from "eve-planner";
import { AgentProgram, call, ifThen, procedure, sequence, type Procedure } from "eve-planner/openlog";

export const inFront = fluent<[block: string]>("infront");
export const available = fluent<[block: string]>("available");
export const currentLevel = fluent<[level: number]>("currentlevel");
export const height = fluent<[block: string, level: number]>("height");

export class StepOn extends UrAction {
  @role() block!: string;

  override preconditions({ block }: Roles<StepOn>) {
    return [inFront(block)];
  }
  override effects({ block }: Roles<StepOn>): Effect[] {
    return [
      forall({ level: range(0, 2) }, ({ level }) => [
        not(currentLevel(level)),
        when(height(block, level), currentLevel(level)),
      ]),
    ];
  }
}

export class PutBlockInFront extends UrAction {
  @role() block!: string;

  override preconditions({ block }: Roles<PutBlockInFront>) {
    return [available(block)];
  }
  override effects({ block }: Roles<PutBlockInFront>) {
    return [inFront(block), not(available(block))];
  }
}

export const actions = [StepOn, PutBlockInFront];

/** The mountain with only some of its lower blocks in place. The others lie nearby. */
export function mountain(...lower: string[]): Fact[] {
  const placed = ["a", "b"].map((name) => (lower.includes(name) ? inFront(name) : available(name)));
  return [currentLevel(0), height("a", 1), height("b", 1), height("c", 2), ...placed, inFront("c")];
}

const block = evevar<string>("Block");
const [level, top] = [evevar<number>("Level"), evevar<number>("Top")];
const isNextUp = [inFront(block), currentLevel(level), height(block, top), eq(top, plus(level, 1))];

/** A test only looks: where no block is within reach, the climb ends, although an action could fetch one. */
export const climb: Procedure<[]> = procedure("climb", () => ifThen(isNextUp, sequence(call(StepOn, block), climb())));

/** This one fetches a block, because it says so. */
export const build: Procedure<[]> = procedure("build", () =>
  ifThen(
    isNextUp,
    sequence(call(StepOn, block), build()),
    ifThen([currentLevel(0), available(block)], sequence(call(PutBlockInFront, block), build())),
  ),
);

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href)
  for await (const { plan } of new AgentProgram().plans(climb(), mountain("a", "b")))
    console.log(`${plan.display()}\n`);
