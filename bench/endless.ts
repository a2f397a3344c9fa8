// Programs without a last state, for bench/progress.js.

/** A walk on a grid that stops before each move with a chance of 1 in 50. */
export function stoppingWalk(): boolean {
  let [x, y] = [0, 0];
  while (Math.random() >= 0.02) {
    const way = Math.floor(Math.random() * 4);
    if (way < 2) x += way === 0 ? 1 : -1;
    else y += way === 2 ? 1 : -1;
  }
  return x === 0 && y === 0;
}

/** Three geometric loops, one after another, whose counts are all kept. */
export function retries(): boolean {
  const counts = [0.9, 0.8, 0.5].map((failure) => {
    let count = 0;
    while (Math.random() < failure) count++;
    return count;
  });
  return counts[0] > counts[1] + counts[2];
}

export function inQuarterCircle(): boolean {
  const [x, y] = [Math.random(), Math.random()];
  return x * x + y * y < 1;
}
