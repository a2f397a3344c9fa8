// Small components go to the first method that suits them. These let the other methods have their turn.
import { Values } from "../../../dist/checker/solve/bellman.js";
import { PolicySolver } from "../../../dist/checker/solve/policy.js";
import { SmallSolver } from "../../../dist/checker/solve/small.js";

function failing(...methods) {
  return (check) => {
    const originals = methods.map(([type, name]) => type.prototype[name]);
    for (const [type, name] of methods) type.prototype[name] = () => false;
    try {
      check();
    } finally {
      methods.forEach(([type, name], i) => (type.prototype[name] = originals[i]));
    }
  };
}

/** Each runs a check in which one method makes all backward solves that it can. */
export const ONLY = {
  sweeps: failing([PolicySolver, "solve"], [SmallSolver, "solve"]),
  "long numbers": failing([Values, "adopt"]),
};
