/* What is drawn, as plain data. A page holds it as JSON, so this file serves both sides and imports nothing. */

/** One step of the plan, at any level. None of its texts holds a control character. */
export interface Shape {
  /** The path of the step. */
  readonly id: string;
  /** The name of its type. */
  readonly type: string;
  /** Its type with its roles, such as `Stack(a, b)`. */
  readonly call: string;
  /** The nested plan that it is in. */
  readonly parent?: number | undefined;
  /** Its direct predecessors in that plan. */
  readonly after: readonly number[];
  /** An index into the picture's `lanes`. */
  readonly lane: number;
  /** Whether it is a nested plan that is not empty. */
  readonly hasSteps: boolean;
  readonly optional: boolean;
}

export interface Picture {
  readonly title: string;
  /** The names of the agents. Steps that have no agent are in a lane whose name is `NO_AGENT`. */
  readonly lanes: readonly string[];
  /** A plan comes before its steps, and those in an order that it allows. A step is known by its index here. */
  readonly shapes: readonly Shape[];
}

export const NO_AGENT = "";

export function countAgents({ lanes }: Picture): number {
  return lanes.filter((name) => name !== NO_AGENT).length;
}

/** The nested plans that a step is in, from the inside out. */
export function plansAround(picture: Picture, step: number): number[] {
  const { parent } = picture.shapes[step]!;
  return parent === undefined ? [] : [parent, ...plansAround(picture, parent)];
}
