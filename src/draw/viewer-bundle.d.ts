/* esbuild.viewer.js makes this module from the folder viewer/. */

export const SCRIPT: string;
export const STYLE: string;
