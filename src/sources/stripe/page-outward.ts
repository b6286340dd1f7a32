import { type Endpoint, isBadRequest, PAGE_SIZE, type Page } from './endpoint.js';
import type { Params, StripeRow } from './kinds.js';

// Stripe cannot list by ids, but any id is a cursor, and rows that sit together in a table were mostly created
// together. So the pages on both sides of one wanted id, the anchor, tend to hold the others.

/** Below this, a call for each id is about as cheap, and quicker. */
const FEWEST_TO_PAGE = 4;
/** The waste at which a search ends. It has then cost at most six calls beyond one for each id. */
const GIVE_UP_AT = 5;
/** A walk that did not pay loses a call or two, but counts for more: it suggests that the ids are scattered. */
const UNPAID_WALK = 3;
/** An empty page may be chance, which is worth a second try only while more ids than this are left. */
const FEW_LEFT = 6;
const GOLDEN_RATIO = 0.618;

interface Search {
  readonly endpoint: Endpoint;
  readonly params?: Params;
  /** Shrinks as `take` settles its ids. */
  readonly wanted: ReadonlySet<string>;
  /** Is given every listed object, and says whether it settled a wanted id. */
  take(row: StripeRow): boolean;
  /**
   * Settles an id that was refused as a cursor, and so is on no page. Were that left for later, a request with few
   * calls could spend them all on the same refusals each time.
   */
  settleAlone?(id: string): Promise<void>;
}

/** One direction away from the anchor. */
interface Side {
  readonly param: 'ending_before' | 'starting_after';
  cursor: string | undefined;
  hasMore: boolean;
  /** Wanted ids on the outer half of its last page, which foretell the next. */
  outerHits: number;
  emptyPages: number;
}

/** Settles wanted ids by list pages for as long as that saves calls. Of those that it leaves, nothing is known. */
export async function pageOutward(search: Search): Promise<void> {
  const tried = new Set<string>();
  for (let wasted = 0; ; ) {
    const candidates = [...search.wanted].filter((id) => !tried.has(id));
    if (candidates.length < FEWEST_TO_PAGE || wasted >= Math.min(GIVE_UP_AT, candidates.length / 4)) return;
    const anchor = candidates[anchorPosition(candidates.length, tried.size)] as string;
    tried.add(anchor);
    const saved = await walk(search, anchor);
    if (saved === undefined) {
      wasted++;
      await search.settleAlone?.(anchor);
    } else if (saved < 0) wasted += UNPAID_WALK;
  }
}

/**
 * The first anchor lies half a page in, so that the older page covers the rows before it and the newer one runs on
 * into rows yet to be asked for. Later ones are spread out, as ids that failed often sit together.
 */
function anchorPosition(count: number, tries: number): number {
  return tries === 0 ? Math.min(count - 1, PAGE_SIZE / 2) : Math.floor(count * ((tries * GOLDEN_RATIO) % 1));
}

/** Gives the calls saved, and stops once that is negative. Undefined if Stripe refused the anchor, being unknown or deleted. */
async function walk(search: Search, anchor: string): Promise<number | undefined> {
  const newer: Side = { param: 'ending_before', cursor: anchor, hasMore: true, outerHits: 0, emptyPages: 0 };
  const first = await fetchPage(search, newer);
  if (!first) return undefined;
  // No page holds its own cursor. Turning back from the anchor's neighbour, or from the top, brings the anchor too.
  const older: Side = { ...newer, param: 'starting_after', cursor: first.rows.at(-1)?.id };
  let saved = advance(search, newer, first) - 1;
  for (let side: Side | undefined = older; side; side = saved < 0 ? undefined : bestSide(search, [newer, older])) {
    saved += advance(search, side, await fetchPage(search, side)) - 1;
  }
  return saved;
}

function fetchPage({ endpoint, params }: Search, side: Side): Promise<Page | undefined> {
  return endpoint.list({ ...params, [side.param]: side.cursor }, isBadRequest);
}

/** Takes a page's objects and moves the side past them. Gives the number of wanted ids among them. */
function advance(search: Search, side: Side, page: Page | undefined): number {
  const rows = page?.rows ?? [];
  const outward = side.param === 'ending_before' ? rows.toReversed() : rows;
  const hits = outward.flatMap((row, position) => (search.take(row) ? [position] : []));
  side.cursor = outward.at(-1)?.id;
  side.hasMore = page?.hasMore ?? false;
  side.outerHits = hits.filter((position) => position >= PAGE_SIZE / 2).length;
  side.emptyPages = hits.length > 0 ? 0 : side.emptyPages + 1;
  return hits.length;
}

function bestSide({ wanted }: Search, sides: readonly Side[]): Side | undefined {
  if (wanted.size < 2) return undefined;
  const patience = wanted.size > FEW_LEFT ? 2 : 1;
  return sides
    .filter((side) => side.hasMore && side.emptyPages < patience)
    .sort((a, b) => a.emptyPages - b.emptyPages || b.outerHits - a.outerHits)[0];
}
