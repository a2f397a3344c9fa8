/** A bucket queue of states, by the order of magnitude of a probability. */
import { withRoom } from "../arrays.js";
import { NONE } from "./frontier.js";

/** The exponent field of the float64 1. */
const EXPONENT_OF_ONE = 1023;
/** A narrower band would follow probability more closely, but take more states before all their flow has arrived. */
const LEAST_WIDTH = 8;
/** Far down, the order matters less to progress than breadth-first numbering does to speed, so bands widen. */
const WIDENING = Number(process.env.WIDE ?? 1 / 4);

/** By exponent field. Band 0 holds the largest numbers, and 0 has a band to itself, after all others. */
const BAND_OF_EXPONENT = new Uint8Array(EXPONENT_OF_ONE + 1);
for (let halvings = 0, band = 0, end = LEAST_WIDTH; halvings <= EXPONENT_OF_ONE; halvings++) {
  if (halvings >= end || halvings === EXPONENT_OF_ONE) [band, end] = [band + 1, end + Math.max(LEAST_WIDTH, WIDENING * end)];
  BAND_OF_EXPONENT[EXPONENT_OF_ONE - halvings] = band;
}
const BAND_COUNT = BAND_OF_EXPONENT[0];

const scratch = new DataView(new ArrayBuffer(8));

/** For 0, and for a normal number up to 1. */
function bandOf(probability: number): number {
  scratch.setFloat64(0, probability, true);
  return BAND_OF_EXPONENT[scratch.getInt32(4, true) >>> 20];
}

const EMPTY = new Int32Array(0);

/** First in, first out within a band. It never goes back: a state that belongs in an earlier band joins the current one. */
export class BandQueue {
  private readonly lanes = new Array<Int32Array>(BAND_COUNT).fill(EMPTY);
  private readonly tails = new Int32Array(BAND_COUNT);
  private current = 0;
  private head = 0;

  /** Notes that a state's probability has risen, from 0 if it is new. An older entry stays, so `pop` can give it again. */
  raise(state: number, from: number, to: number): void {
    const band = Math.max(this.current, bandOf(to));
    if (band >= bandOf(from)) return;
    const tail = this.tails[band]++;
    if (tail === this.lanes[band].length) this.lanes[band] = withRoom(this.lanes[band], tail + 1);
    this.lanes[band][tail] = state;
  }

  pop(): number {
    if (this.head === this.tails[this.current] && !this.openNextBand()) return NONE;
    const { current, tails } = this;
    const lane = this.lanes[current];
    const state = lane[this.head++];
    if (this.head >= 1024 && 2 * this.head >= tails[current]) {
      lane.copyWithin(0, this.head, tails[current]);
      tails[current] -= this.head;
      this.head = 0;
    }
    return state;
  }

  private openNextBand(): boolean {
    let band = this.current + 1;
    while (band < BAND_COUNT && this.tails[band] === 0) band++;
    if (band === BAND_COUNT) return false;
    this.lanes[this.current] = EMPTY;
    this.current = band;
    this.head = 0;
    return true;
  }
}
