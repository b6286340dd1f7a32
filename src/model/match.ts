import type { Result } from './errors.js';
import type { Row } from './field.js';
import type { Tuple } from './source.js';

/** A record as one parent has it. The row may be shared; the rest is that parent's own. */
export interface Match {
  readonly row: Row;
  /** The values that it was found by. */
  readonly tuple?: Tuple;
  readonly position?: number;
  readonly distance?: number;
  readonly pivot?: Row;
}

/** All of one parent's records, or why there are none. */
export type Matches = Result<readonly Match[]>;
