type Child = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, so no name is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(label: string, onclick: () => void, more: Partial<HTMLButtonElement> = {}): HTMLButtonElement {
  return element("button", { type: "button", onclick, ...more }, label);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const amount = (value: number): string => String(Number(value.toPrecision(4)));

/** What the graph and the timelines have in common. */
export interface View {
  readonly element: HTMLElement;
  /** Marks the step and brings it into sight, and with `focus` gives it the keyboard. */
  show(step: number | undefined, focus: boolean): void;
}
