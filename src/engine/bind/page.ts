import type { Stage } from '../../model/catalog.js';
import type { Parameter } from '../../model/condition.js';
import { keepVariant, memo } from '../../model/memo.js';
import type { Scalar } from '../../model/record.js';
import { hasCursor } from '../../query/cursor.js';
import { refined } from '../../query/traversals.js';
import type { Include, Page } from '../plan/plan.js';
import type { RequestState } from '../request.js';

/** A listing, cut to one page and one record more, which tells whether there is a next. */
export interface BoundPage {
  readonly records: Include;
  /** How many records of the listing lie before the page, if it was found by position. */
  readonly offset: number;
  /** How many of those are still among `records`, since several branches cannot each skip them. */
  readonly skip: number;
}

type SortValues = readonly (Scalar | null)[];

function cut({ records }: Page, stage: Partial<Stage>): Include {
  const branches = records.branches.map((branch) => ({ ...branch, traversal: refined(branch.traversal, stage) }));
  return { ...records, branches };
}

function pageAt(page: Page, offset: number): BoundPage {
  return page.records.branches.length === 1
    ? { records: cut(page, { offset: offset || undefined, limit: page.size + 1 }), offset, skip: 0 }
    : { records: cut(page, { limit: offset + page.size + 1 }), offset, skip: offset };
}

const firstPageOf = memo((page: Page) => pageAt(page, page.offset));

// Null is compared in another way than a value, so there is a variant for each set of sort values that are null.
const variantsOf = memo((_page: Page): { after: readonly (Parameter | null)[]; bound: BoundPage }[] => []);

function pageAfter(page: Page, values: SortValues, request: RequestState): BoundPage {
  const variants = variantsOf(page);
  let variant = variants.find(({ after }) => after.every((own, index) => (own === null) === (values[index] === null)));
  if (!variant) {
    const after = values.map((value): Parameter | null =>
      value === null ? null : { kind: 'parameter', from: 'cursor' },
    );
    const bound = { records: cut(page, { after, limit: page.size + 1 }), offset: 0, skip: 0 };
    variant = keepVariant(variants, { after, bound });
  }
  for (const [index, parameter] of variant.after.entries()) {
    if (parameter) request.parameters.set(parameter, values[index] as Scalar);
  }
  return variant.bound;
}

/** Cuts the listing to the page that the request's cursor names, or the first. Its sort values become parameters. */
export function bindPage(page: Page, request: RequestState): BoundPage {
  if (!hasCursor(request.cursor)) return firstPageOf(page);
  const start = page.cursors.read(request.cursor);
  return typeof start === 'number' ? pageAt(page, start) : pageAfter(page, start, request);
}
