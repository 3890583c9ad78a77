import { Pace, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { invert } from "../../support/counting-sort.js";
import { atomOf, isPositive, literalOf } from "../state-space/literals.js";
import type { RelaxedTask } from "./relaxed-task.js";
import { sharedNeeds, type LandmarkGraph } from "./landmark-graph.js";

/** Sets of facts of which an achiever needs one are looked into up to this size. */
const LARGEST_WITNESS = 64;

/**
 * Adds reasonable orders (Hoffmann, Porteous and Sebastia, 2004): B is best reached after A if reaching A makes B
 * false, and B is needed again afterwards because it is a goal or is needed just before something that follows A.
 *
 * The orders only guide the search, so a guess at what excludes B will do, and costs far less than true mutexes: an
 * atom is B's rival if some operator trades it for B, and another trades B for it.
 */
export function* addReasonableOrders(
  { landmarks, labels }: LandmarkGraph,
  relaxed: RelaxedTask,
  account: MemoryAccount,
): Work {
  const { task, achievers, owners } = relaxed;
  const pace = new Pace(2000);
  const atoms = landmarks.map(({ members }) =>
    members.length === 1 && members[0]! < task.basicCount ? members[0]! : -1,
  );
  const byAtom = new Map(atoms.map((atom, landmark) => [atom, landmark]));
  const rivals = yield* findRivals(atoms, relaxed, account);
  for (const [atom, set] of rivals) {
    // What is traded for two goals of one kind is a resource that comes in amounts, and excludes neither.
    const kinds = [...set].flatMap((landmark) =>
      landmarks[landmark]!.isGoal ? relaxed.predicateOf(atoms[landmark]!) : [],
    );
    if (new Set(kinds).size < kinds.length) rivals.delete(atom);
  }
  const followers = landmarks.map((): number[] => []);
  landmarks.forEach(({ justAfter }, later) => justAfter.forEach((earlier) => followers[earlier]!.push(later)));
  const initial = new Set(task.initial);
  for (const [first, atom] of atoms.entries()) {
    const { isGoal, isInitial, firstAchievers } = landmarks[first]!;
    // A goal that holds at the start may have to be undone and reached again.
    const operators = isInitial && isGoal && atom >= 0 ? [...achievers.at(atom)] : firstAchievers;
    if (atom < 0 || operators.length === 0) continue;
    let effects = [...task.effects.at(owners[operators[0]!]!)];
    for (let index = 1; index < operators.length && effects.length > 1; index++) {
      const own = task.effects.at(owners[operators[index]!]!);
      effects = effects.filter((literal) => own.includes(literal));
    }
    const needs = sharedNeeds(relaxed, operators, LARGEST_WITNESS);
    const deeper = needs
      .filter((set) => !set.some((member) => initial.has(member)))
      .map((set) => set.flatMap((member) => [...achievers.at(member)]));
    // Of each of these sets, some atom is true when the landmark is reached or shortly before.
    const witnesses = [
      ...effects.filter(isPositive).map((literal) => [atomOf(literal)]),
      ...needs,
      ...deeper.flatMap((list) => sharedNeeds(relaxed, list, 1)),
    ];
    const undone = [
      ...effects.flatMap((literal) => (isPositive(literal) ? [] : (byAtom.get(atomOf(literal)) ?? []))),
      ...witnesses.flatMap((set) =>
        [...(rivals.get(set[0]!) ?? [])].filter((second) => set.every((member) => rivals.get(member)?.has(second))),
      ),
    ];
    const follows = (later: number) => later !== first && labels?.requires(landmarks[later]!.members[0]!, atom);
    for (const second of undone) {
      const neededAgain =
        landmarks[second]!.isGoal || (!labels?.requires(atom, atoms[second]!) && followers[second]!.some(follows));
      if (second !== first && neededAgain) landmarks[second]!.bestAfter.add(first);
    }
    if (pace.due(20 + operators.length + deeper.reduce((sum, list) => sum + list.length, 0))) yield;
  }
}

/** By atom: the landmarks whose rival it is. */
function* findRivals(
  atoms: readonly number[],
  { task }: RelaxedTask,
  account: MemoryAccount,
): Work<Map<number, Set<number>>> {
  const { starts, items } = task.effects;
  const givers = yield* invert(task.effects, 2 * task.atomCount, account);
  const rivals = new Map<number, Set<number>>();
  /** By atom: the landmark that it was last seen to be traded for, plus one. */
  const traded = new Int32Array(task.atomCount);
  const pace = new Pace(10_000);
  for (const [landmark, atom] of atoms.entries()) {
    for (const adding of atom < 0 ? [] : [true, false]) {
      const literal = literalOf(atom, adding);
      for (let place = givers.starts[literal]!; place < givers.starts[literal + 1]!; place++) {
        for (let at = starts[givers.items[place]!]!; at < starts[givers.items[place]! + 1]!; at++) {
          const other = atomOf(items[at]!);
          if (isPositive(items[at]!) === adding) continue;
          if (adding) traded[other] = landmark + 1;
          else if (traded[other] === landmark + 1) rivals.set(other, (rivals.get(other) ?? new Set()).add(landmark));
        }
        if (pace.due()) yield;
      }
    }
  }
  return rivals;
}
