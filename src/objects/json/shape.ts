import { shapeChecks } from "../../terms/shape.js";

export const { malformed, objectAt, whole, listAt, nameAt, expectFormat } = shapeChecks("the stored plan");
