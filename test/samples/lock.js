/** Independent answers for samples/lock.ts: its rules as a table, and the skewed search by its definitions. */

// What a leader does next. A talk has the message, the side of the neighbour (-1 or 1) and the timeouts so far.
const [IDLE, ANNOUNCED, DONE] = [0, 1, 2];
const [ASK, YES, NO, RELEASE] = [0, 1, 2, 3];
const talk = (message, side, timeouts = 0) => 4 + 4 * message + (side + 1) + timeouts;

/** A state is one integer: five bits for each leader, then two for each user's holder, counted from that user. */
function rulesOf(parties) {
  const ids = Array.from({ length: parties }, (_, id) => id).filter((id) => id >= 2 && id % 3 !== 1);
  const digit = (state, unit, base) => Math.floor(state / unit) % base;
  const leaderUnits = ids.map((_, i) => 32 ** i);
  const userUnits = Array.from({ length: parties + 1 }, (_, user) => 32 ** ids.length * 4 ** (user - 1));

  /** The state after a leader's step, and the one after a loss if it has a message under way. */
  function stepOf(state, i) {
    const phase = digit(state, leaderUnits[i], 32);
    const to = (next) => state + (next - phase) * leaderUnits[i];
    const isFree = (side) => digit(state, userUnits[ids[i] + side], 4) === 0;
    const isMine = (side) => digit(state, userUnits[ids[i] + side], 4) === 2 - side;
    const hold = (side) => (2 - side) * userUnits[ids[i] + side];
    if (phase === DONE) return undefined;
    if (phase === ANNOUNCED) return [to(talk(RELEASE, 1))];
    if (phase === IDLE) return [isFree(0) ? to(talk(ASK, -1)) + hold(0) : to(DONE)];
    const [message, side, timeouts] = [(phase >> 2) - 1, (phase & 2) - 1, phase & 1];
    if (message === RELEASE)
      return [(side > 0 ? to(talk(RELEASE, -1)) : to(DONE) - hold(0)) - (isMine(side) ? hold(side) : 0), state];
    const lost = to(timeouts === 0 ? talk(ASK, side, 1) : talk(RELEASE, side));
    if (message === YES) return [to(side < 0 ? talk(ASK, 1) : ANNOUNCED), lost];
    if (message === NO) return [to(talk(RELEASE, side)), lost];
    if (isFree(side)) return [to(talk(YES, side, timeouts)) + hold(side), lost];
    return [to(talk(isMine(side) ? YES : NO, side, timeouts)), lost];
  }
  return (state) => ids.map((_, i) => stepOf(state, i)).filter(Boolean);
}

/** The sizes of the classes up to `maxLevel`, and the bound per round. */
export function classesOfLock(parties, maxLevel, rare) {
  const stepsOf = rulesOf(parties);
  /** The explored states, each with its value once that is known. */
  const values = new Map();
  const classes = [];
  for (let waiting = [0]; classes.length <= maxLevel;) {
    const [before, afterLoss] = [values.size, []];
    for (const state of waiting) {
      if (values.has(state)) continue;
      values.set(state, undefined);
      for (const [usual, lost] of stepsOf(state)) {
        if (!values.has(usual)) waiting.push(usual);
        if (lost !== undefined && !values.has(lost)) afterLoss.push(lost);
      }
    }
    classes.push(values.size - before);
    waiting = afterLoss;
  }
  // Within a round, the only cycle is that of a lost release.
  function valueOf(state) {
    if (!values.has(state)) return 1;
    if (values.get(state) === undefined) {
      const options = stepsOf(state).map(([usual, lost]) =>
        lost === state ? valueOf(usual) / (1 - rare) : valueOf(usual) + (lost === undefined ? 0 : rare * valueOf(lost)),
      );
      values.set(state, Math.min(1, Math.max(0, ...options)));
    }
    return values.get(state);
  }
  return { classes, bound: valueOf(0) };
}
