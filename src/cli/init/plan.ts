import { relationNameProblem } from '../../config/name-problems.js';
import type { StripeKind } from '../../config/settings.js';
import { ensure } from '../../model/memo.js';
import { isSecretName } from '../../model/visibility.js';
import type { Draft, Proposal, Reference, Remark, Value } from './draft.js';
import { idList } from './hunches/lists.js';
import { morph, morphColumns } from './hunches/morphs.js';
import { nearby } from './hunches/places.js';
import { softDeletion } from './hunches/soft-deletion.js';
import { stripeIds } from './hunches/stripe.js';
import { targetsAmong } from './hunches/targets.js';
import { undeclaredKey } from './hunches/undeclared-keys.js';
import { pivots } from './pivots.js';
import { backward, foreignKeys, forward } from './references.js';
import type { LeftOut, Survey } from './survey.js';
import { camelCase, createNamer, snakeCase } from './words.js';

export interface PlannedResource extends Draft {
  readonly fields: readonly string[];
  readonly secrets: readonly string[];
  /** Only suggested. */
  readonly scope?: Value;
  readonly relations: readonly (Proposal & { readonly name: string })[];
  readonly remarks: readonly string[];
}

/** Everything that the configuration will say. */
export interface Plan {
  readonly resources: readonly PlannedResource[];
  /** The names of the resources that suggestions lead to. */
  readonly stripe: ReadonlyMap<StripeKind, string>;
  readonly leftOut: readonly LeftOut[];
}

type Clue = Proposal | Reference | Remark;

/** Each column that no foreign key explains gets the first reading that fits it. */
function* hunches(drafts: readonly Draft[], stripeResource: (kind: StripeKind) => string): Generator<Clue> {
  const targets = targetsAmong(drafts);
  for (const draft of drafts.filter(({ served }) => served)) {
    const declared = draft.table.foreignKeys.flatMap(({ columns }) => columns);
    for (const column of draft.table.columns.keys()) {
      if (declared.includes(column) || isSecretName(column)) continue;
      const stripe = stripeIds(draft, column, stripeResource);
      const pair = morphColumns(draft, column);
      const morphs = pair ? morph(draft, pair, targets) : [];
      const key = undeclaredKey(draft, column, targets);
      if (stripe.length > 0) yield* stripe;
      else if (key && !morphs.some((clue) => 'definition' in clue)) yield key;
      else yield* pair ? morphs : idList(draft, column, targets);
    }
  }
  yield* nearby(drafts);
}

function planResource(draft: Draft, proposals: readonly Proposal[], remarks: readonly Remark[]): PlannedResource {
  const columns = [...draft.table.columns.keys()];
  const spell = columns.some((name) => /\p{Ll}\p{Lu}/u.test(name)) ? camelCase : snakeCase;
  const nameRelation = createNamer(columns, (name) => !relationNameProblem(name));
  // What the schema declares has the first pick of names.
  const own = proposals
    .filter(({ owner }) => owner === draft)
    .toSorted((a, b) => Number(a.hunch !== undefined) - Number(b.hunch !== undefined));
  return {
    ...draft,
    fields: columns.filter((name) => !isSecretName(name)),
    secrets: columns.filter(isSecretName),
    scope: softDeletion(draft),
    relations: own.map((proposal) => ({ ...proposal, name: nameRelation(proposal.names.map(spell)) })),
    remarks: remarks.filter(({ owner }) => owner === draft).map(({ remark }) => remark),
  };
}

export function plan({ drafts, leftOut, nameResource }: Survey): Plan {
  const stripe = new Map<StripeKind, string>();
  const stripeResource = (kind: StripeKind): string =>
    ensure(stripe, kind, () => nameResource([`stripe_${kind}`, `stripe_api_${kind}`]));
  const clues = [...foreignKeys(drafts), ...hunches(drafts, stripeResource)];
  const references = clues.filter((clue) => 'references' in clue);
  const proposals = [
    ...references.map(forward),
    ...references.filter(({ from }) => from.served).map((reference) => backward(reference, references)),
    ...drafts.flatMap((draft) => pivots(draft, references)),
    ...clues.filter((clue) => 'definition' in clue),
  ];
  const remarks = clues.filter((clue) => 'remark' in clue);
  return { resources: drafts.map((draft) => planResource(draft, proposals, remarks)), stripe, leftOut };
}
