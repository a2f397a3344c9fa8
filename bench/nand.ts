// Von Neumann's multiplexing: a bundle of wires carries each bit through faulty NAND gates, and later units restore it.
// The inputs are meant to be high, so the result is whether under a tenth of the output wires are.
import { flip } from "tsjpf";

const FAULT = 0.02;
const INPUT_HIGH = 0.9;

const nand = (x: boolean, y: boolean): number => ((x && y) === flip(FAULT) ? 1 : 0);

export default function isReliable(wires: number, stages: number): boolean {
  let high = 0;
  for (let wire = 0; wire < wires; wire++) high += nand(flip(INPUT_HIGH), flip(INPUT_HIGH));
  for (let unit = 0; unit < 2 * stages; unit++) {
    // Each gate takes a wire of the bundle in order, and one of a shuffled copy.
    let [inOrder, shuffled] = [high, high];
    high = 0;
    for (let wire = 0; wire < wires; wire++) {
      const x = inOrder > 0;
      const y = flip(shuffled / (wires - wire));
      if (x) inOrder--;
      if (y) shuffled--;
      high += nand(x, y);
    }
  }
  return high / wires < 0.1;
}
