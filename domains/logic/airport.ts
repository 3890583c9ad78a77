/*
 * The story of ciff.txt 4.3: be at the airport before 10, with a train strike, an empty tank and snow on the way.
 *
 *     npx tsx domains/logic/airport.ts
 */
import { pathToFileURL } from "node:url";
import { UrAction, evevar, fluent, lte, minus, not, role, type Literal, type Roles } from "eve-planner";
import { TimedPlanner, holds, observed, planned } from "eve-planner/logic";

export const at = fluent<[place: string]>("at");
export const have = fluent<[supply: string]>("have");
export const snowing = fluent<[]>("snowing");
export const trainStrike = fluent<[]>("train_strike");

export class CatchTrainTo extends UrAction {
  @role() place!: string;

  override effects({ place }: Roles<CatchTrainTo>): Literal[] {
    return [at(place)];
  }
}

export class DriveTo extends UrAction {
  @role() place!: string;

  override preconditions(): Literal[] {
    return [have("petrol")];
  }
  override effects({ place }: Roles<DriveTo>): Literal[] {
    return [at(place)];
  }
}

export class FillUp extends UrAction {
  @role({ domain: ["petrol", "anti_freeze"] }) supply!: string;

  override effects({ supply }: Roles<FillUp>): Literal[] {
    return [have(supply)];
  }
}

export function traveller(): TimedPlanner {
  const [time, seen] = [evevar<number>("time"), evevar<number>("seen")];
  return new TimedPlanner({ actions: [CatchTrainTo, DriveTo, FillUp], facts: [have("petrol"), trainStrike()] })
    .forbid([planned(CatchTrainTo, time), holds(trainStrike(), time)])
    .addRule(
      [planned(DriveTo, time), observed(snowing(), seen), lte(minus(time, 5), seen), lte(seen, time)],
      [holds(have("anti_freeze"), time)],
    )
    .addGoal(at("airport"), { before: 10 });
}

/** Senses, plans and acts, and tells of each round. The traveller spends tick 5 looking at the gauge and the sky. */
export async function travel(tell: (line: string) => void): Promise<void> {
  const planner = traveller();
  for (const now of [4, 6, 7, 8, 9]) {
    if (now === 6) planner.observe([not(have("petrol")), snowing()], 5);
    const result = await planner.round(now, { timeLimit: 10_000 });
    if (result.status !== "solved") throw new Error(`The round at ${now} ended as ${result.status}.`);
    const done = result.plan.steps.filter(({ due }) => due).map(({ action }) => String(action));
    const plan = planner.goals.length > 0 ? String(result.plan).replaceAll("\n", "; ") : "arrived";
    tell(`${now}: ${plan}${done.length > 0 ? `\n   does ${done.join(" and ")}` : ""}`);
  }
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) await travel(console.log);
