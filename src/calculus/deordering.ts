import type { FactSet } from "../model/fact-set.js";
import { Graph } from "../support/graph.js";
import type { Step } from "../model/plan-state.js";
import type { Universe } from "../model/universe.js";
import { EveError } from "../support/errors.js";
import { Pace, type Work } from "../support/work.js";
import { bindingsOf, proves } from "./evaluation.js";
import type { GoalBindings, Goals } from "./goals.js";
import { Exclusions } from "./overlaps.js";
import { Proof, type Lifeline } from "./persistences.js";
import { reduce, relax, type Pair } from "./relaxation.js";
import { START, Timeline } from "./timeline.js";

/** Orderings that a proof asked for by its own choice are tried without, until the calculus has looked up this many literals. */
const TRIAL_EFFORT = 4000;

/**
 * Keeps only the orderings of a valid sequence that one proof of it needs (after Kambhampati and Kedar, 1994): each
 * initiator before its consumer, and each destroyer on the side of the persistence where it was. The first proof takes
 * the earliest initiators. If there was a choice, a second takes those that came out shallowest, and the one with the
 * shorter longest chain wins. The result has passed the calculus.
 */
export function* deorder(
  steps: readonly Step[],
  start: FactSet,
  universe: Universe,
  goals: Goals,
  maintenance = false,
): Work<{ pairs: readonly Pair[]; bindings: GoalBindings }> {
  const size = steps.length;
  function* prove(pairs: readonly Pair[]): Work<Timeline | undefined> {
    const timeline = yield* Timeline.of(
      { steps, graph: Graph.ofPairs(size, pairs) },
      start,
      "simple",
      universe,
      maintenance,
    );
    return (yield* proves(timeline, goals)) ? timeline : undefined;
  }
  const chain = steps.slice(1).map((_, index): Pair => [index, index + 1]);
  const sequence = (yield* prove(chain)) ?? reject();
  const sequenceEffort = sequence.effort;
  const bindings = yield* bindingsOf(sequence, goals);
  const exclusions = Exclusions.among(steps);
  function* attempt(depths?: Int32Array): Work<Orderings> {
    const proof = yield* Proof.of(
      sequence,
      goals.conditions,
      ({ name }) => bindings[name],
      goals.open.length === 0,
      depths,
    );
    return yield* Orderings.of(proof, size, exclusions);
  }
  let best = yield* attempt();
  if (best.hadChoice) {
    const second = yield* attempt(best.depths);
    if (second.longestChain <= best.longestChain) best = second;
  }
  const pairs = yield* reduce(size, [], best.pairs);
  const isChain =
    pairs.length === chain.length && pairs.every(([first, second], index) => first === index && second === index + 1);
  const timeline = isChain ? sequence : ((yield* prove(pairs)) ?? reject());
  const isNeeded = ([first, second]: Pair) => best.inevitable.has(first * size + second);
  const mostTrials = Math.floor(TRIAL_EFFORT / (5 * size + sequenceEffort));
  const relaxed = yield* relax({ pairs, timeline }, { size, fixed: [], isNeeded, prove, mostTrials });
  return { pairs: relaxed.pairs, bindings: yield* bindingsOf(relaxed.timeline, goals) };
}

function reject(): never {
  const cause = "Costs and predicates must depend on their arguments alone. If they do, please report this task.";
  throw new EveError("internal", `The search found a plan that the calculus rejects. ${cause}`);
}

/** The orderings of one proof, all of which lead from an earlier step of the sequence to a later one. */
class Orderings {
  readonly pairs: Pair[] = [];
  readonly inevitable = new Set<number>();
  /** By step: the length of the longest chain before it. */
  readonly depths: Int32Array;
  longestChain = 0;

  private constructor(
    private readonly size: number,
    readonly hadChoice: boolean,
  ) {
    this.depths = new Int32Array(size);
  }

  static *of(proof: Proof, size: number, exclusions: Exclusions | undefined): Work<Orderings> {
    const orderings = new Orderings(size, proof.hadChoice);
    const pace = new Pace(2000);
    for (const lifeline of proof.lifelines.values()) yield* orderings.#protect(lifeline, pace);
    for (const { holder, other } of exclusions?.pairs() ?? []) {
      orderings.#add(Math.min(holder, other), Math.max(holder, other), true);
      if (pace.due()) yield;
    }
    const { predecessors } = Graph.ofPairs(size, orderings.pairs);
    for (let step = 0; step < size; step++) {
      const depth = predecessors.at(step).reduce((most, earlier) => Math.max(most, orderings.depths[earlier]! + 1), 0);
      orderings.longestChain = Math.max(orderings.longestChain, (orderings.depths[step] = depth));
    }
    return orderings;
  }

  /**
   * Along a lifeline, runs of consumers and runs of destroyers take turns. Each run is ordered against the next only,
   * since the rest follows, so a fact that is used and undone throughout a long plan costs no more than linear time.
   */
  *#protect({ persistences, destroyers, harmless }: Lifeline, pace: Pace): Work {
    const links = [...persistences.values()].sort((a, b) => a.to - b.to);
    const threats = destroyers.filter((touch) => !harmless.has(touch));
    for (let next = 0, threat = 0, earlier = 0; next < links.length;) {
      while (threat < threats.length && threats[threat]!.time < links[next]!.to) threat++;
      const before = threats.slice(earlier, threat);
      const windowEnd = threats[threat]?.time ?? Infinity;
      const run = next;
      while (next < links.length && links[next]!.to <= windowEnd) next++;
      earlier = threat;
      while (threat < threats.length && threats[threat]!.time < (links[next]?.to ?? Infinity)) threat++;
      const after = threats.slice(earlier, threat);
      const protectedFrom = new Set([START]);
      for (const { from, to, inevitable } of links.slice(run, next)) {
        this.#add(from, to, inevitable);
        const isSure = (touch: (typeof threats)[number]) =>
          inevitable && [...touch.adds, ...touch.removes].every(({ change }) => change.conditions.length === 0);
        if (!protectedFrom.has(from)) for (const touch of before) this.#add(touch.time, from, isSure(touch));
        for (const touch of after) this.#add(to, touch.time, isSure(touch));
        protectedFrom.add(from);
        if (pace.due(1 + before.length + after.length)) yield;
      }
    }
  }

  #add(first: number, second: number, inevitable: boolean): void {
    if (first === START || first === second || second === this.size) return;
    this.pairs.push([first, second]);
    if (inevitable) this.inevitable.add(first * this.size + second);
  }
}
