import { gives } from "../calculus/facts/fact-history.js";
import { FALSE, TRUE, UNKNOWN, opposite, type Truth } from "../calculus/truth.js";
import { touchAt } from "../explain/links.js";
import { Explainer, type Subject } from "../explain/plan.js";
import { endOf, type Place } from "../explain/scope.js";
import { FlatPlan } from "../model/flat-plan.js";
import { END_ID } from "../model/plan-state.js";
import { Pace, type Work } from "../support/work.js";
import type { Fact } from "../terms/term.js";
import type { Details, Dossier, FactChange, Picture } from "./picture.js";
import type { RecordedStep } from "./recording.js";
import { plannedTiming, recordedTiming } from "./timing.js";

/** Of the facts that no step changes, and of the lines of one explanation. */
const [MOST_CONSTANTS, MOST_LINES] = [2000, 12];

/** All that the page can say of a plan. */
export function* dossierOf(
  task: Subject,
  picture: Picture,
  paths: readonly string[],
  run?: readonly RecordedStep[],
): Work<Dossier> {
  const explainer = yield* Explainer.of(task);
  const { places, flaws } = explainer;
  const scopes = new Set([...places.values()].map(({ scope }) => scope));
  const changing = new Map([...scopes].flatMap(({ changing }) => changing).map((fact) => [fact.key, fact]));
  const facts = [...changing.values()].sort((a, b) => (String(a) < String(b) ? -1 : 1));
  const flawsOf = (step: string) => flaws.filter((flaw) => flaw.step === step).map(({ message }) => message);
  const [known, details, pace] = [facts.map((): Truth => FALSE), [] as Details[], new Pace(500)];
  for (const [step, path] of paths.entries()) {
    const place = places.get(path)!;
    const [before, after]: [FactChange[], FactChange[]] = [[], []];
    for (const [index, fact] of facts.entries()) {
      const truth = truthAt(place, fact, place.time);
      if (truth !== known[index]) before.push([index, (known[index] = truth)]);
      const later = truthAfter(place, fact, truth);
      if (later !== truth) after.push([index, later]);
      if (pace.due()) yield;
    }
    const reasons = picture.shapes[step]!.after.map((earlier) =>
      abridged(explainer.whyBefore(paths[earlier]!, path).message),
    );
    details.push({
      purpose: abridged(explainer.whyStep(path).message).join("\n"),
      flaws: flawsOf(path),
      reasons,
      before,
      after,
    });
    yield;
  }
  const constants = [...task.start].filter(({ key }) => !changing.has(key));
  const [flat, numbers] = [FlatPlan.ofAllLevels(task.given), new Map(paths.map((path, step) => [path, step]))];
  return {
    ...picture,
    details,
    goals: task.goals.conditions.map(String),
    flaws: flawsOf(END_ID),
    facts: facts.map(String),
    constants: constants.slice(0, MOST_CONSTANTS).map(String),
    constantCount: constants.length,
    schedule: plannedTiming(flat, numbers),
    run: run && recordedTiming(flat, numbers, run),
  };
}

function abridged(message: string): string[] {
  const lines = message.split("\n");
  const left = lines.length - MOST_LINES + 1;
  return left <= 1 ? lines : lines.toSpliced(MOST_LINES - 2, left, `… and ${left} more like these …`);
}

function truthAt({ scope: { timeline } }: Place, fact: Fact, time: number): Truth {
  return timeline.holdsTrue(fact, time) ? TRUE : timeline.holdsFalse(fact, time) ? FALSE : UNKNOWN;
}

function truthAfter(place: Place, fact: Fact, before: Truth): Truth {
  const [{ time, scope }, end] = [place, endOf(place)];
  if (end !== time) return truthAt(place, fact, end);
  const makes = (value: boolean) => {
    const touch = touchAt(scope.timeline, fact, value, time);
    return Math.min(touch ? gives(touch, value) : FALSE, opposite(scope.timeline.fails(time))) as Truth;
  };
  return Math.max(makes(true), Math.min(before, opposite(makes(false)))) as Truth;
}
