/** It is kept out of the bundle, because a script that runs from a code cache cannot use `import()`. */
export function importModule(url: string): Promise<unknown> {
  return import(url);
}
