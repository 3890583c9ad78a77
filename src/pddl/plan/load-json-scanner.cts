/*
 * Loads the scanner of jsonc-parser. It is needed only to report a mistake, and importing the package would add about
 * a tenth to the start of `eve-planner/pddl`. This file is CommonJS because only `require` can load a module later
 * without making `readPlan` asynchronous. It has no TypeScript syntax, because Vitest does not compile `.cts` files.
 *
 * It names the scanner's own file, which depends on no other. The package's main file hides its dependencies from
 * bundlers, so that it fails in a bundle for Node.
 */

// eslint-disable-next-line @typescript-eslint/no-require-imports
module.exports = () => require("jsonc-parser/lib/umd/impl/scanner.js");
