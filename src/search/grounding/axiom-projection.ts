import { stratumOf } from "../../model/strata.js";
import { groupBy } from "../../support/counting-sort.js";
import type { Lists } from "../../support/graph.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { Pace, type Work } from "../../support/work.js";
import { atomOf, isPositive } from "../state-space/literals.js";
import type { AtomNumbering } from "./atom-numbering.js";
import type { AtomTable } from "./atom-table.js";
import { canBeFalse, type InstanceSelection, type InstanceTables } from "./instance-tables.js";

/** The axioms of a task, as `GroundTask` describes them. Their atoms are still in the exploration's numbers. */
export interface ProjectedAxioms {
  readonly heads: readonly number[];
  readonly bodies: Lists;
  readonly strataEnds: readonly number[];
}

/** Where the axioms come from. */
interface AxiomSource {
  readonly atoms: AtomTable;
  readonly tables: InstanceTables;
  readonly reached: InstanceSelection;
  readonly numbering: AtomNumbering;
}

/** By derived atom, in the order of first use: the bodies of its axioms. It holds if all literals of one body do. */
type BodiesByHead = ReadonlyMap<number, readonly (readonly number[])[]>;

/**
 * Copies the axioms of the derived atoms that a task uses, sorted into strata (Thiébaux, Hoffmann and Nebel, "In
 * defense of PDDL axioms", 2005). A state is completed one stratum at a time. An atom is known to be false only when
 * its stratum is finished, so an axiom that negates a derived atom must be in a higher stratum than that atom.
 */
export function* projectAxioms(source: AxiomSource, account: MemoryAccount): Work<ProjectedAxioms> {
  const pace = new Pace(300);
  const bodiesByHead = yield* collectBodies(source, pace);
  const strata = yield* assignStrata(bodiesByHead, source.atoms, pace);
  const sortedHeads = [...bodiesByHead.keys()].sort((first, second) => strata.get(first)! - strata.get(second)!);

  const heads: number[] = [];
  const bodies = new ListsBuilder(account);
  const endsByStratum = new Map<number, number>();
  for (const head of sortedHeads) {
    for (const body of bodiesByHead.get(head)!) {
      heads.push(head);
      bodies.add(body);
    }
    endsByStratum.set(strata.get(head)!, heads.length);
  }
  return { heads, bodies: bodies.view(), strataEnds: [...endsByStratum.values()] };
}

/** The reachable axioms of each derived atom in use, without the literals that repeat or are always true. */
function* collectBodies({ tables, reached, numbering }: AxiomSource, pace: Pace): Work<BodiesByHead> {
  const axiomsOf = yield* groupBy(tables.axiomHeads, tables.atomCount);
  const bodiesByHead = new Map<number, number[][]>();

  // A body may bring further derived atoms into use. They are appended to this list, so the loop comes to them too.
  for (const head of numbering.derivedAtoms) {
    const bodies: number[][] = [];
    for (const axiom of axiomsOf.at(head)) {
      if (reached.axioms[axiom] === 0) continue;
      const literals = [...new Set(tables.axiomBodies.at(axiom))];
      const body = literals.filter((literal) => canBeFalse(literal, reached));
      for (const literal of body) numbering.use(literal);
      bodies.push(body);
    }
    bodiesByHead.set(head, bodies);
    if (pace.due(1 + bodies.length)) yield;
  }
  return bodiesByHead;
}

/** By derived atom: its stratum. A fact of a rule has that of its rule, and a disjunction the lowest that it can. */
function* assignStrata(bodiesByHead: BodiesByHead, atoms: AtomTable, pace: Pace): Work<Map<number, number>> {
  const strata = new Map<number, number>();
  const ruleOf = (atom: number) => atoms.predicateOf(atom)?.rule;

  /** The lowest stratum in which a body may have this literal. */
  const lowestStratumFor = (literal: number): number => {
    const atom = atomOf(literal);
    if (!atoms.isDerived(atom)) return 0;
    const rule = ruleOf(atom);
    const stratum = rule ? stratumOf(rule) : strata.get(atom)!;
    return isPositive(literal) ? stratum : stratum + 1;
  };

  // The exploration numbers a disjunction after all that it is made of, so one pass in that order is enough.
  const heads = [...bodiesByHead.keys()].sort((first, second) => first - second);
  for (const head of heads) {
    const rule = ruleOf(head);
    if (rule) {
      strata.set(head, stratumOf(rule));
    } else {
      const literals = bodiesByHead.get(head)!.flat();
      const stratum = literals.reduce((highest, literal) => Math.max(highest, lowestStratumFor(literal)), 0);
      strata.set(head, stratum);
    }
    if (pace.due()) yield;
  }
  return strata;
}
