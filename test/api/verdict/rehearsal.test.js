import test from "ava";
import { Judge } from "../../../dist/api/verdict/judge.js";
import { Rehearsal } from "../../../dist/api/verdict/rehearsal.js";

const QUERY = { kind: "mean", text: "tries", reward: 0, threshold: { comparison: ">=", value: 2 } };

const analysisWith = (min, max, outcomes) => ({
  totalReward: () => ({ value: { lower: min.lower, upper: max.upper }, min, max }),
  outcomes: () => outcomes,
});
const between = (lower, upper) => ({ lower, upper });

test("the bounds of a rehearsal narrow those of a solve that was cut short, and can decide a threshold", (t) => {
  const [judge, rehearsal] = [new Judge({}), new Rehearsal()];
  rehearsal.hold(judge, [QUERY], analysisWith(between(3, 9), between(4, 9), [between(0.25, 0.5)]));
  const cutShort = analysisWith(between(0, 5), between(6, Infinity), [between(0.3, 1), between(0, 1)]);
  t.is(judge.examine(QUERY, cutShort).ruling().verdict, "unknown");

  const finding = judge.examine(QUERY, cutShort, rehearsal.extremes.get(QUERY));
  t.deepEqual(finding.extremes(), { value: between(3, 9), min: between(3, 5), max: between(6, 9) });
  t.is(finding.ruling().verdict, "pass");
  t.deepEqual(rehearsal.narrowOutcomes(cutShort.outcomes()), [between(0.3, 0.5), between(0, 1)]);
});
