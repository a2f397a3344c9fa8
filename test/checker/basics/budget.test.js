// How a deadline is shared. The budget reads the clock that it finds on loading, so this file can move it by hand.
import test from "ava";

const realNow = Date.now;
let time = 0;
Date.now = () => time;
const { Budget, search } = await import("../../../dist/checker/index.js");
Date.now = realNow;
const { draw, modelOf, returns } = await import("../support/models.js");

const DEADLINE = 100_000;

/** An endless search in which each expansion takes 1 ms, and the rehearsal `rehearsalMs`. */
function searchInTime(rehearsalMs, solveShare) {
  time = 0;
  const model = modelOf(0, (at) => (at < 0 ? returns(at) : draw([1e-5, -1], [1 - 1e-5, at + 1])));
  const rehearsed = [];
  const found = search(model, {
    budget: new Budget({ deadline: DEADLINE, solveShare }),
    onGrowth: () => time++,
    rehearse(soFar) {
      rehearsed.push(soFar.progress);
      time += rehearsalMs;
    },
  });
  return { found, rehearsed, left: DEADLINE - time };
}

test.serial("a search leaves as much time as its rehearsal calls for, up to a share", (t) => {
  const { found, rehearsed, left } = searchInTime(1000, 0.5);
  t.is(found.stoppedBy, "time");
  t.is(rehearsed.length, 1);
  t.true(found.progress > rehearsed[0]);
  // The graph has grown nearly fourfold since.
  t.true(left > 4000 && left < 8000, `${left}`);
  t.true(Math.abs(searchInTime(20_000, 0.1).left - 10_000) < 100);
});

test.serial("a solve may use the time that was left, and is given up within a second after it", (t) => {
  const budget = new Budget({ deadline: DEADLINE });
  time = 0;
  budget.giveUp("time");
  budget.beginSolve();
  time = DEADLINE - 1;
  t.deepEqual([budget.exhausted(), budget.isOverdue(), budget.solveReason], [false, false, null]);
  time = DEADLINE + 1000;
  t.deepEqual([budget.exhausted(), budget.isOverdue(), budget.solveReason], [true, true, "time"]);
});

test.serial("a solve that is given up leaves the progress of the rehearsal", (t) => {
  time = 0;
  const model = modelOf(0, (at) => (at < 0 ? returns(at) : draw([1e-5, -1], [1 - 1e-5, at + 1])));
  let known;
  const found = search(model, {
    // Once the search is over, each look at the clock finds that much time has passed.
    budget: new Budget({ deadline: DEADLINE, onHeartbeat: ({ phase }) => phase === "solve" && (time += DEADLINE) }),
    onGrowth: () => time++,
    onEnd: () => (time += 200),
    rehearse: (soFar) => (known = soFar.progress),
  });
  t.true(known > 0.2);
  t.like(found, { progress: known, solveStoppedBy: "time" });
});
