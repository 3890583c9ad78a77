import { lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";

/**
 * The one path of a file that has no symbolic link in it. The file need not exist, but its folder must. It refuses what
 * could not be replaced by a rename without harm.
 */
export function realPathOfFile(path: string): string {
  if (path === "") throw new Error("the name is empty");

  // This also throws if the links form a loop.
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith(sep)) throw new Error("it is a folder, not a file");
  if (!existing) return followDanglingLinks(path);

  if (!existing.isFile()) throw new Error("it is a pipe or a device, not a file");
  if (existing.nlink > 1) {
    throw new Error("it has another hard link, from which finished steps would run again. Use a symbolic link instead");
  }
  return realpathSync.native(path);
}

function followDanglingLinks(path: string): string {
  const folder = realpathSync.native(dirname(path));
  const file = join(folder, basename(path));
  const isLink = lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink) return file;

  const target = readlinkSync(file);
  // `join` would cancel a ".." against the name before it, which is wrong if that name is a link.
  return followDanglingLinks(isAbsolute(target) ? target : `${folder}${sep}${target}`);
}
