/** What the printed program hands to the maker of a stand-in. */
export interface Tools {
  /** Ends the check. No `catch` can stop it. */
  refuse(message: string, hint: string): never;
  /** Gives the report a caveat if any promise job is waiting to run. */
  doubtOrder(message: string): void;
  /** Loads one of Node's modules. */
  load(name: string): unknown;
}
