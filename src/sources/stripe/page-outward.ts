import { isBadRequest, type KindClient, PAGE_SIZE, type StripePage } from './client.js';
import type { Params, StripeRow } from './object-kinds.js';

// Stripe cannot list by ids, but any id is a cursor, and rows that sit together in a table were mostly created
// together. So the pages on both sides of one pending id, the anchor, tend to hold the others.

/** Below this, a call for each id is about as cheap, and quicker. */
const FEWEST_TO_PAGE = 4;
/** A search ends when its `wasted` score reaches this. It has then cost at most six calls beyond one for each id. */
const GIVE_UP_AT = 5;
/** The score of a walk that lost calls. It lost only one or two, but it suggests that the ids are scattered. */
const LOSING_WALK = 3;
/** An empty page may be chance, which is worth a second try only while more ids than this are left. */
const FEW_LEFT = 6;
const GOLDEN_RATIO = 0.618;

interface IdSearch {
  readonly client: KindClient;
  readonly params?: Params;
  /** Shrinks as `onRow` answers its ids. */
  readonly pending: ReadonlySet<string>;
  /** Is given every listed object, and says whether it answered a pending id. */
  onRow(row: StripeRow): boolean;
  /**
   * Answers an id that was refused as a cursor, and so is on no page. If that were left for later, a request with few
   * calls could spend them all on the same refusals each time.
   */
  answerAlone?(id: string): Promise<void>;
}

/** One direction away from the anchor. */
interface Side {
  readonly param: 'ending_before' | 'starting_after';
  cursor: string | undefined;
  hasMore: boolean;
  /** Pending ids on the far half of its last page: the more there were, the more the next page should have. */
  outerHits: number;
  emptyPages: number;
}

/** Answers pending ids from list pages for as long as that saves calls. The ids left over may still exist. */
export async function pageOutward(search: IdSearch): Promise<void> {
  const tried = new Set<string>();
  for (let wasted = 0; ; ) {
    const candidates = [...search.pending].filter((id) => !tried.has(id));
    if (candidates.length < FEWEST_TO_PAGE || wasted >= Math.min(GIVE_UP_AT, candidates.length / 4)) return;
    const anchor = candidates[anchorPosition(candidates.length, tried.size)] as string;
    tried.add(anchor);
    const saved = await walk(search, anchor);
    if (saved === undefined) {
      wasted++;
      await search.answerAlone?.(anchor);
    } else if (saved < 0) wasted += LOSING_WALK;
  }
}

/**
 * The first anchor lies half a page in, so that the older page covers the rows before it and the newer one runs on
 * into rows yet to be asked for. Later ones are spread out, as ids that failed often sit together.
 */
function anchorPosition(count: number, tries: number): number {
  return tries === 0 ? Math.min(count - 1, PAGE_SIZE / 2) : Math.floor(count * ((tries * GOLDEN_RATIO) % 1));
}

/**
 * Pages away from the anchor on both sides. Returns the number of calls saved, and stops once that is negative.
 * Undefined if Stripe refused the anchor as unknown or deleted.
 */
async function walk(search: IdSearch, anchor: string): Promise<number | undefined> {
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

function fetchPage({ client, params }: IdSearch, side: Side): Promise<StripePage | undefined> {
  return client.list({ ...params, [side.param]: side.cursor }, isBadRequest);
}

/** Takes a page's objects and moves the side past them. Gives the number of pending ids among them. */
function advance(search: IdSearch, side: Side, page: StripePage | undefined): number {
  const rows = page?.rows ?? [];
  const outward = side.param === 'ending_before' ? rows.toReversed() : rows;
  const hits = outward.flatMap((row, position) => (search.onRow(row) ? [position] : []));
  side.cursor = outward.at(-1)?.id;
  side.hasMore = page?.hasMore ?? false;
  side.outerHits = hits.filter((position) => position >= PAGE_SIZE / 2).length;
  side.emptyPages = hits.length > 0 ? 0 : side.emptyPages + 1;
  return hits.length;
}

function bestSide({ pending }: IdSearch, sides: readonly Side[]): Side | undefined {
  if (pending.size < 2) return undefined;
  const emptyPagesAllowed = pending.size > FEW_LEFT ? 2 : 1;
  return sides
    .filter((side) => side.hasMore && side.emptyPages < emptyPagesAllowed)
    .sort((a, b) => a.emptyPages - b.emptyPages || b.outerHits - a.outerHits)[0];
}
