/** The content of an element. `false` and `undefined` stand for nothing, so that a child can depend on a condition. */
export type ElementChild = Node | string | false | undefined;

/** Makes an element. Strings become text nodes, so no name is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: ElementChild[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  Object.assign(created, properties);
  setChildren(created, children);
  return created;
}

export function setChildren(parent: HTMLElement, children: readonly ElementChild[]): void {
  const present = children.filter((child) => child !== false && child !== undefined);
  parent.replaceChildren(...present);
}

export function button(
  label: string,
  onclick: () => void,
  properties: Partial<HTMLButtonElement> = {},
): HTMLButtonElement {
  return element("button", { type: "button", onclick, ...properties }, label);
}
