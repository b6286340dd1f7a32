import { isObject } from './record.js';

/** Which parts of a record may be seen: a tree with a node for each field that the configuration names. */
export interface Visibility {
  /** Whether fields without a node of their own are shown, unless they are named like secrets. */
  readonly showsRest: boolean;
  readonly children: ReadonlyMap<string, Visibility | 'hidden'>;
}

interface Draft {
  showsRest: boolean;
  readonly children: Map<string, Draft | 'hidden'>;
}

/** What Attaché adds to a record. */
export const ADDED_FIELDS: readonly string[] = ['_count', '_pivot', '_distance_m'];

export const EVERYTHING: Visibility = { showsRest: true, children: new Map() };

const FORMS = '(_?(hash|digest|salt|encrypted|enc|ciphertext|confirmation|base))?$';
const SECRET_ENDINGS = [
  // Unmistakable even at the end of a longer word, as PostgreSQL makes of unquoted camel case.
  `(pass(word|wd|phrase)|secret|(api|access|private|secret|signing|encryption)_?key)s?${FORMS}`,
  `(access|refresh|auth|api|session|remember|reset)_?tokens?${FORMS}`,
  `(^|_)((passcode|pwd|salt|credential|(recovery|backup)_code)s?|token)${FORMS}`,
  '^(user_)?pass$',
];
const SECRET = new RegExp(SECRET_ENDINGS.join('|'));
const FLAG = /^(has|is|needs|requires)_/;

// Every key of every object is asked about, and few of them differ.
const verdicts = new Map<string, boolean>();
const MOST_VERDICTS = 5000;

export function isSecretName(name: string): boolean {
  let verdict = verdicts.get(name);
  if (verdict === undefined) {
    verdict = soundsSecret(name);
    if (verdicts.size >= MOST_VERDICTS) verdicts.clear();
    if (name.length <= 64) verdicts.set(name, verdict);
  }
  return verdict;
}

function soundsSecret(name: string): boolean {
  const words = name
    .replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$&_')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_');
  return SECRET.test(words) && !FLAG.test(words);
}

/** What is seen of one field of an object, if anything. */
export function within(visibility: Visibility, name: string): Visibility | undefined {
  const child = visibility.children.get(name);
  if (child) return child === 'hidden' ? undefined : child;
  return visibility.showsRest && !isSecretName(name) ? EVERYTHING : undefined;
}

export function at(visibility: Visibility, path: readonly string[]): Visibility | undefined {
  return path.reduce<Visibility | undefined>((inner, name) => inner && within(inner, name), visibility);
}

/** `shown` is an allow-list, if there is one, and `hidden` a deny-list, which wins. */
export function createVisibility(
  shown: readonly (readonly string[])[] | undefined,
  hidden: readonly (readonly string[])[],
): Visibility {
  const root: Draft = { showsRest: shown === undefined, children: new Map() };
  // Shorter paths first, so that a longer one never narrows what a shorter one shows.
  for (const path of (shown ?? []).toSorted((a, b) => a.length - b.length)) {
    const leaf = path.reduce((node, name) => childOf(node, name) as Draft, root);
    leaf.showsRest = true;
  }
  for (const path of hidden) {
    if (!at(root, path)) continue;
    const holder = path.slice(0, -1).reduce((node, name) => childOf(node, name) as Draft, root);
    holder.children.set(path.at(-1) as string, 'hidden');
  }
  return root;
}

function childOf(node: Draft, name: string): Draft | 'hidden' {
  const child = node.children.get(name) ?? { showsRest: node.showsRest, children: new Map() };
  node.children.set(name, child);
  return child;
}

/** Keeps only `paths` of what `visibility` shows. */
export function narrowed(visibility: Visibility, paths: readonly (readonly string[])[]): Visibility {
  if (paths.some((path) => path.length === 0)) return visibility;
  const children = new Map<string, Visibility>();
  for (const name of new Set(paths.map((path) => path[0] as string))) {
    const inner = within(visibility, name);
    const below = paths.filter((path) => path[0] === name).map((path) => path.slice(1));
    if (inner) children.set(name, narrowed(inner, below));
  }
  return { showsRest: false, children };
}

/** A copy of a value with only its visible parts. Arrays are seen through. */
export function visiblePart(value: unknown, visibility: Visibility): unknown {
  if (Array.isArray(value)) return value.map((element) => visiblePart(element, visibility));
  // Where only some paths are allowed, a scalar in place of the object is none of them.
  if (!isObject(value)) return visibility.showsRest ? value : null;
  const entries: [string, unknown][] = [];
  for (const name of Object.keys(value)) {
    const inner = within(visibility, name);
    if (inner) entries.push([name, visiblePart(value[name], inner)]);
  }
  return Object.fromEntries(entries);
}
