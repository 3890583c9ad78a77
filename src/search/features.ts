import type { SearchRequest } from "./search.js";

/** Something that a request may ask for, and that not every search can honour. */
export type Feature = "given-steps" | "action-bounds" | "heuristic";

interface FeatureDefinition {
  /** How a message names it. */
  readonly description: string;
  isUsedBy(request: SearchRequest): boolean;
}

const FEATURES: Record<Feature, FeatureDefinition> = {
  "given-steps": {
    description: "the steps of a plan to modify",
    isUsedBy: ({ task }) => task.given.body!.steps.size > 0,
  },
  "action-bounds": {
    description: "action bounds",
    isUsedBy: ({ settings }) => settings.bounds.min > 0 || settings.bounds.max < Infinity,
  },
  heuristic: {
    description: "a heuristic",
    isUsedBy: ({ settings }) => settings.heuristic !== undefined,
  },
};

export function featuresOf(request: SearchRequest): Feature[] {
  const all = Object.keys(FEATURES) as Feature[];
  return all.filter((feature) => FEATURES[feature].isUsedBy(request));
}

export function describeFeature(feature: Feature): string {
  return FEATURES[feature].description;
}
