import { Pace, type Work } from "../../terms/work.js";
import { atomOf, isPositive } from "../ground/literals.js";
import type { Mutexes } from "../ground/mutexes.js";
import type { RelaxedTask } from "../ground/relaxed-task.js";
import { sharedNeeds, type LandmarkGraph } from "./landmark-graph.js";

/** With more landmarks than this, their pairs are too many to look at. */
const MOST_LANDMARKS = 1500;

/**
 * Adds reasonable orders (Hoffmann, Porteous and Sebastia, 2004): B is best reached after A if reaching A makes B
 * false, and B is needed again afterwards because it is a goal or is needed just before something that follows A.
 */
export function* addReasonableOrders(
  { landmarks, labels }: LandmarkGraph,
  relaxed: RelaxedTask,
  mutexes: Mutexes | undefined,
): Work {
  if (landmarks.length > MOST_LANDMARKS) return;
  const { task, achievers, owners } = relaxed;
  const atoms = landmarks.map(({ members }) =>
    members.length === 1 && members[0]! < task.basicCount ? members[0]! : -1,
  );
  const followers = landmarks.map((): number[] => []);
  landmarks.forEach(({ justAfter }, later) => justAfter.forEach((earlier) => followers[earlier]!.push(later)));
  const pace = new Pace(5000);
  for (const [first, atom] of atoms.entries()) {
    const { isGoal, isInitial, justAfter } = landmarks[first]!;
    // A goal that holds at the start may have to be undone and reached again.
    if (atom < 0 || (isInitial && !isGoal) || achievers.lengthOf(atom) === 0) continue;
    let effects: number[] | undefined;
    for (const operator of achievers.at(atom)) {
      const own = task.effects.at(owners[operator]!);
      effects = (effects ?? [...own]).filter((literal) => own.includes(literal));
      if (pace.due(5)) yield;
    }
    const needs = isInitial ? sharedNeeds(relaxed, achievers.at(atom)) : [...justAfter].map((earlier) => landmarks[earlier]!.members);
    // Of each of these sets, some atom is true when the landmark is reached or just before.
    const witnesses = [[atom], ...needs, ...effects!.filter(isPositive).map((literal) => [atomOf(literal)])].filter((set) =>
      set.every((member) => member < task.basicCount),
    );
    const removed = effects!.filter((literal) => !isPositive(literal)).map(atomOf);
    for (const [second, other] of atoms.entries()) {
      if (other < 0 || second === first || (labels?.requires(atom, other) && !landmarks[second]!.isGoal)) continue;
      const interferes =
        removed.includes(other) || witnesses.some((set) => set.every((witness) => witness !== other && mutexes?.areMutex(witness, other)));
      const follows = (later: number) => later !== first && labels?.requires(landmarks[later]!.members[0]!, atom);
      if (interferes && (landmarks[second]!.isGoal || followers[second]!.some(follows)))
        landmarks[second]!.bestAfter.add(first);
    }
    if (pace.due(atoms.length)) yield;
  }
}
