/** Imports a module. This file is kept out of the bundle, because a script from a code cache cannot use `import()`. */
export function importModule(url: string): Promise<unknown> {
  return import(url);
}
