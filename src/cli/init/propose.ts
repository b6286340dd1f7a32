import { relationNameProblem } from '../../config/cross-checks.js';
import type { StripeKind } from '../../config/settings.js';
import { ensure } from '../../model/memo.js';
import { isSecretName } from '../../model/visibility.js';
import type { Draft, Proposal, Reference, Remark, YamlValue } from './draft.js';
import { idList } from './guesses/lists.js';
import { morph } from './guesses/morphs.js';
import { nearby } from './guesses/places.js';
import { stripeIds } from './guesses/stripe.js';
import { targetsAmong, undeclaredKey } from './guesses/targets.js';
import type { Introspection, LeftOut } from './introspect.js';
import { backward, foreignKeys, forward, pivots } from './references.js';
import { camelCase, createNamePicker, snakeCase, wordsOf } from './words.js';

/** The filter that leaves out rows marked as deleted, if the table has such a mark. */
function softDeletion({ table }: Draft): YamlValue | undefined {
  for (const { name, type, nullable } of table.columns.values()) {
    const words = snakeCase(wordsOf(name));
    if (nullable && /^(deleted|discarded)_(at|on)$/.test(words)) return { [name]: { isNull: true } };
    if (!nullable && type === 'boolean' && /^(is_)?deleted$/.test(words)) return { [name]: false };
  }
  return undefined;
}

export interface ProposedResource extends Draft {
  readonly fields: readonly string[];
  readonly secrets: readonly string[];
  /** Only suggested. */
  readonly scope?: YamlValue;
  readonly relations: readonly (Proposal & { readonly name: string })[];
  readonly remarks: readonly string[];
}

/** Everything that the configuration will say. */
export interface ProposedConfig {
  readonly resources: readonly ProposedResource[];
  /** The names of the resources that suggestions lead to. */
  readonly stripe: ReadonlyMap<StripeKind, string>;
  readonly leftOut: readonly LeftOut[];
}

type Discovery = Proposal | Reference | Remark;

/** For each column that is in no foreign key, the first guess that fits: Stripe ids, a key, a morph or a list. */
function* guesses(drafts: readonly Draft[], stripeResource: (kind: StripeKind) => string): Generator<Discovery> {
  const targets = targetsAmong(drafts);
  for (const draft of drafts.filter(({ served }) => served)) {
    const declared = draft.table.foreignKeys.flatMap(({ columns }) => columns);
    for (const column of draft.table.columns.keys()) {
      if (declared.includes(column) || isSecretName(column)) continue;
      const stripe = stripeIds(draft, column, stripeResource);
      const morphs = morph(draft, column, targets);
      const key = undeclaredKey(draft, column, targets);
      if (stripe.length > 0) yield* stripe;
      else if (key && !morphs.some((discovery) => 'definition' in discovery)) yield key;
      else yield* morphs.length > 0 ? morphs : idList(draft, column, targets);
    }
  }
  yield* nearby(drafts);
}

function proposeResource(draft: Draft, proposals: readonly Proposal[], remarks: readonly Remark[]): ProposedResource {
  const columns = [...draft.table.columns.keys()];
  const spell = columns.some((name) => /\p{Ll}\p{Lu}/u.test(name)) ? camelCase : snakeCase;
  const nameRelation = createNamePicker(columns, (name) => !relationNameProblem(name));
  // What the schema declares has the first pick of names.
  const own = proposals
    .filter(({ owner }) => owner === draft)
    .toSorted((a, b) => Number(a.guess !== undefined) - Number(b.guess !== undefined));
  return {
    ...draft,
    fields: columns.filter((name) => !isSecretName(name)),
    secrets: columns.filter(isSecretName),
    scope: softDeletion(draft),
    relations: own.map((relation) => ({ ...relation, name: nameRelation(relation.names.map(spell)) })),
    remarks: remarks.filter(({ owner }) => owner === draft).map(({ remark }) => remark),
  };
}

export function proposeConfig({ drafts, leftOut, nameResource }: Introspection): ProposedConfig {
  const stripe = new Map<StripeKind, string>();
  const stripeResource = (kind: StripeKind): string =>
    ensure(stripe, kind, () => nameResource([`stripe_${kind}`, `stripe_api_${kind}`]));
  const discoveries = [...foreignKeys(drafts), ...guesses(drafts, stripeResource)];
  const references = discoveries.filter((discovery) => 'references' in discovery);
  const proposals = [
    ...references.map(forward),
    ...references.filter(({ from }) => from.served).map((reference) => backward(reference, references)),
    ...drafts.flatMap((draft) => pivots(draft, references)),
    ...discoveries.filter((discovery) => 'definition' in discovery),
  ];
  const remarks = discoveries.filter((discovery) => 'remark' in discovery);
  return { resources: drafts.map((draft) => proposeResource(draft, proposals, remarks)), stripe, leftOut };
}
