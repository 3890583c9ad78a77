import { mistake, type Place, type Source } from "../../support/source.js";
import { describe, expectWord, itemAt, type Expression, type Word } from "../syntax/expression.js";
import { endOfLine, parseExpressions } from "../syntax/parse.js";

/** A step as it is written. */
export interface WrittenStep {
  readonly place: Place;
  readonly name: Word;
  readonly args: readonly Word[];
  /** The step number or the timestamp before it. */
  readonly label: Word | undefined;
}

const LABEL = /^\d+(?:\.\d+)?[:.]?$/;

/**
 * Finds the steps of a plan file, in the order in which they happen. A step is `(name argument ...)`, or after a label
 * also the same without brackets, as FF prints it. A `[duration]` may follow.
 */
export function readSteps(source: Source): WrittenStep[] {
  const expressions = parseExpressions(source);
  const steps: WrittenStep[] = [];
  let label: Word | undefined;
  let index = 0;
  /** Takes the words that follow on the same line, up to and including one that `isLast` accepts. */
  const takeWords = (first: Word, isLast: (word: Word) => boolean): Word[] => {
    const words = [first];
    for (let next = expressions[index]; next && !next.items; next = expressions[++index]) {
      const last = words.at(-1)!;
      if (isLast(last) || endOfLine(source.text.slice(last.end, next.offset), 0) < next.offset - last.end) break;
      words.push(next);
    }
    return words;
  };
  while (index < expressions.length) {
    const expression: Expression = expressions[index++]!;
    if (expression.items) {
      const name = expectWord(itemAt(expression, 0, "the name of an action"), "the name of an action");
      steps.push({
        place: expression,
        name,
        args: expression.items.slice(1).map((item) => expectWord(item, "an object")),
        label,
      });
      label = undefined;
    } else if (label ? expression.text === ":" : expression.text === "step") continue;
    else if (!label && LABEL.test(expression.text)) label = expression;
    else if (!label && steps.length > 0 && expression.text.startsWith("["))
      takeWords(expression, (word) => word.text.endsWith("]"));
    else if (label) {
      const [name, ...args] = takeWords(expression, () => false);
      steps.push({ place: expression, name: name!, args: args.filter((word) => !word.text.startsWith("[")), label });
      label = undefined;
    } else {
      const problem = `Expected a step such as (move a b), but found ${describe(expression)}.`;
      throw mistake(expression, `${problem} Put a step in brackets, or begin a comment with ";".`);
    }
  }
  if (label) throw mistake(label, `Expected a step after ${describe(label)}.`);
  return inOrder(steps);
}

/** Timestamps decide the order. Step numbers that go back could as well be a slip, so they are not guessed at. */
function inOrder(steps: WrittenStep[]): WrittenStep[] {
  const timeOf = (step: WrittenStep) => parseFloat(step.label!.text);
  const labelled = steps.filter((step) => step.label);
  const early = labelled.findIndex((step, index) => index > 0 && timeOf(step) < timeOf(labelled[index - 1]!));
  if (early < 0) return steps;
  if (labelled.length === steps.length && steps.some((step) => /\.\d/.test(step.label!.text)))
    return steps.sort((first, second) => timeOf(first) - timeOf(second));
  const [previous, step] = [labelled[early - 1]!, labelled[early]!];
  throw mistake(
    step.label!,
    `Step ${timeOf(step)} follows step ${timeOf(previous)}. Put the steps in order, or renumber them.`,
  );
}
