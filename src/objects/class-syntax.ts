import jsTokens, { type Token } from "js-tokens";

/*
 * JavaScript has no way to ask whether a class has private members, or whether a function is tied to `this`. Only their
 * syntax tells. It is read as tokens, so that nothing inside a string, a comment or a regular expression counts.
 */

/** The functions with which TypeScript, esbuild, Babel and SWC stand in for private members on older targets. */
const PRIVATE_MEMBER_HELPER =
  /^_+(private(Add|Get|Set|In|Method|Wrapper)|class_?[pP]rivate_?([fF]ield|[mM]ethod)\w*)\d*$/;

/** What may stand between `static` and the name of a member. */
const MODIFIERS = new Set(["async", "*", "get", "set", "accessor"]);

const OPENING_BRACKETS = new Set(["(", "[", "{"]);
const CLOSING_BRACKETS = new Set([")", "]", "}"]);

function tokensOf(source: string): Token[] {
  const isLayout = ({ type }: Token) => type === "WhiteSpace" || type === "LineTerminatorSequence";
  return [...jsTokens(source)].filter((token) => !isLayout(token) && !token.type.endsWith("Comment"));
}

function sourceOf(code: object): string {
  return Function.prototype.toString.call(code);
}

const privateClasses = new WeakMap<object, boolean>();

/** Whether a class itself, apart from its ancestors, gives its instances private members. A copy would lack them. */
export function hasPrivateMembers(type: object): boolean {
  let answer = privateClasses.get(type);
  if (answer === undefined) {
    const tokens = tokensOf(sourceOf(type));
    answer = declaresPrivateMember(tokens) || tokens.some(isPrivateMemberHelper);
    privateClasses.set(type, answer);
  }
  return answer;
}

function isPrivateMemberHelper({ type, value }: Token): boolean {
  return type === "IdentifierName" && PRIVATE_MEMBER_HELPER.test(value);
}

/** A declaration stands directly in the body of the class. A name any deeper may be another class's. */
function declaresPrivateMember(tokens: readonly Token[]): boolean {
  let depth = 0;
  for (const [index, { type, value }] of tokens.entries()) {
    if (type === "Punctuator" && OPENING_BRACKETS.has(value)) depth++;
    if (type === "Punctuator" && CLOSING_BRACKETS.has(value)) depth--;
    if (type !== "PrivateIdentifier" || depth !== 1) continue;

    let before = index - 1;
    const isAccess = tokens[before]!.value === "." || tokens[before]!.value === "?.";
    while (MODIFIERS.has(tokens[before]!.value)) before--;
    if (!isAccess && tokens[before]!.value !== "static") return true;
  }
  return false;
}

/** By source, since each instance of a class has its own copy of an arrow function. It is emptied when it is full. */
const thisReaders = new Map<string, boolean>();
const MOST_REMEMBERED = 1000;

export function readsThis(method: object): boolean {
  const source = sourceOf(method);
  let answer = thisReaders.get(source);
  if (answer === undefined) {
    answer = tokensOf(source).some(({ type, value }) => type === "IdentifierName" && value === "this");
    if (thisReaders.size >= MOST_REMEMBERED) thisReaders.clear();
    thisReaders.set(source, answer);
  }
  return answer;
}
