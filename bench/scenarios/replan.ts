import { Eve, EveCreate, KnowledgeBase, UrAction, fluent, not, type Fact, type Strategy } from "eve-planner";
import { printTable, solved, warmMedian } from "./measure.js";

/** What a game's character can do: preconditions, then effects. `!` negates. */
const ACTIONS = {
  goToCamp: "-> atCamp !atForest !atMine !atLair",
  goToForest: "-> atForest !atCamp !atMine !atLair",
  goToMine: "-> atMine !atCamp !atForest !atLair",
  goToLair: "-> atLair !atCamp !atForest !atMine",
  takeAxe: "atCamp -> hasAxe",
  takePick: "atCamp -> hasPick",
  chopWood: "atForest hasAxe -> hasWood",
  mineOre: "atMine hasPick -> hasOre",
  pickBerries: "atForest -> hasFood",
  hunt: "atForest hasBow -> hasFood hasHide",
  lightFire: "atCamp hasWood -> fire !hasWood",
  forgeSword: "atCamp fire hasOre -> hasSword !hasOre",
  carveBow: "atCamp hasWood -> hasBow !hasWood",
  sewArmour: "atCamp hasHide -> armoured !hasHide",
  eat: "hasFood hungry -> !hungry !hasFood",
  sleep: "atCamp fire -> rested",
  drawSword: "hasSword -> armed",
  sellOre: "atCamp hasOre -> hasGold !hasOre",
  buyFood: "atCamp hasGold -> hasFood !hasGold",
  slayTroll: "atLair armed !hungry -> trollSlain !rested",
};

const words = (text: string) => text.split(" ").filter(Boolean);
const fact = (name: string) => fluent(name)();
const literals = (text: string) =>
  words(text).map((word) => (word.startsWith("!") ? not(fact(word.slice(1))) : fact(word)));

/** The world changes between any two requests, so that only the grounding can be reused. */
const STARTS: Fact[][] = ["atCamp hasAxe hasPick", "atMine hasAxe hasPick hasFood hungry"].map((text) =>
  words(text).map(fact),
);

export async function run(): Promise<void> {
  const actions = Object.entries(ACTIONS).map(([id, text]) => {
    const [before = "", after = ""] = text.split("->");
    return EveCreate(UrAction)
      .setId(id)
      .addConditions("pospreconditions", literals(before))
      .addConditions("pospostconditions", literals(after));
  });
  const rows = [];
  for (const strategy of ["fast", "optimal", "auto"] satisfies Strategy[]) {
    const world = new KnowledgeBase();
    const eve = new Eve().setKnowledgeBase(world).setAllowedActionTypes(actions).setStrategy(strategy);
    const costs = new Set<number>();
    let round = 0;
    const time = await warmMedian(1000, async () => {
      world.reset().add(STARTS[round++ % STARTS.length]!);
      costs.add(solved(await eve.synthesis([fact("trollSlain")])).cost);
    });
    rows.push([strategy, [...costs].join(" or "), time]);
  }
  printTable(`Replanning with ${actions.length} actions`, ["Strategy", "Steps", "Warm median (ms)"], rows);
}
