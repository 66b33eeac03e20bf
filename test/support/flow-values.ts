import { FLOW_FIELDS } from "../../shared/model/flow-fields.ts";
import { flowSchema } from "../../shared/model/problem.ts";

/** What is tried for a field, in this order. A flow from a to b on `problemOf` can take each of the times. */
const TIMES = [9000, 5000];
const OTHERS = [2, 3, 60, true, false, "hint", "02:00:00:00:00:07"];
const OWN = { periodNs: 5000, transmissionNs: 500, releaseNs: 100, wireBytes: 100, source: "c", destinations: ["c"] };

/** Each field of a flow's definition, with a value that is not its default. A new field joins unasked. */
export const CHANGED_DEMANDS = Object.entries(FLOW_FIELDS)
  .filter(([, { role }]) => role === "demand")
  .map(([field, { unstated }]) => {
    const schema = flowSchema.shape[field];
    const tried = [...(schema.def.innerType.options ?? []), ...(field.endsWith("Ns") ? TIMES : OTHERS)];
    const value = OWN[field] ?? tried.find((each) => each !== unstated && schema.safeParse(each).success);
    if (value === undefined) throw new Error(`No value is known for ${field}`);
    return [field, value];
  });
