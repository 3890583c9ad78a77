import { chmodSync, chownSync, type Stats } from "node:fs";
import { hasCode } from "../input-error.js";

const PERMISSION_BITS = 0o7777;
const GROUP_BITS = 0o070;
/** For `chown`: leave the owner as it is. */
const SAME_OWNER = -1;
/** The process may not make the change, or the file system does not know the attribute. */
const REFUSALS = ["EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS"];

/** Gives a file or folder the owner, the group and the mode of another, as far as this process may. */
export function copyAttributes({ uid, gid, mode }: Stats, path: string): void {
  const hasSameGroup = tryChange(() => chownSync(path, uid, gid)) || tryChange(() => chownSync(path, SAME_OWNER, gid));
  // What one group was allowed must not pass to another.
  const keptBits = hasSameGroup ? PERMISSION_BITS : PERMISSION_BITS & ~GROUP_BITS;
  tryChange(() => chmodSync(path, mode & keptBits));
}

function tryChange(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (hasCode(error, REFUSALS)) return false;
    throw error;
  }
}
