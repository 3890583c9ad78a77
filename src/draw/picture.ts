/* What is drawn, as plain data. A page holds it as JSON, so this file serves both sides and imports nothing. */

export interface Shape {
  /** The step's path, its type, and its type with its roles. None holds a control character. */
  readonly id: string;
  readonly type: string;
  readonly call: string;
  /** The nested plan that it is in. */
  readonly parent?: number | undefined;
  /** Its direct predecessors in that plan. */
  readonly after: readonly number[];
  readonly lane: number;
  readonly hasSteps: boolean;
  readonly optional: boolean;
}

export interface Picture {
  readonly title: string;
  /** The agents. If no step has one, there is a single lane without a name. */
  readonly lanes: readonly string[];
  /** A plan comes before its steps, and those in an order that it allows. A step is known by its place here. */
  readonly shapes: readonly Shape[];
}

/** A fact, by its place in `facts`, with its truth: 0 is false, 1 undetermined and 2 true. */
export type FactChange = readonly [fact: number, truth: number];

export interface Details {
  readonly purpose: string;
  readonly flaws: readonly string[];
  /** For each step in `after`. */
  readonly reasons: readonly (readonly string[])[];
  /** How the facts before the step differ from those before the previous one in the list. */
  readonly before: readonly FactChange[];
  /** How the facts after it differ from those before it. */
  readonly after: readonly FactChange[];
}

export interface Bar {
  readonly step: number;
  readonly start: number;
  readonly end: number;
  readonly slack?: number;
  readonly outcome?: string;
}

export interface Timing {
  readonly bars: readonly Bar[];
  readonly criticalPath: readonly number[];
}

export interface Dossier extends Picture {
  readonly details: readonly Details[];
  readonly goals: readonly string[];
  /** Why goals are not proved. */
  readonly flaws: readonly string[];
  /** The facts that some step may change. */
  readonly facts: readonly string[];
  /** The first of the other facts, and how many there are. */
  readonly constants: readonly string[];
  readonly constantCount: number;
  readonly schedule: Timing;
  readonly run?: Timing | undefined;
}

export const ID_OF_DOSSIER = "dossier";
