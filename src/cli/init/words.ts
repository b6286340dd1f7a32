/** A name as lower-case words, whatever its style. */
export type Words = readonly string[];

const IRREGULAR = Object.entries({ person: 'people', child: 'children', man: 'men', woman: 'women', quiz: 'quizzes' });
const UNCHANGING = /^(data|media|news|series|species|staff|equipment|feedback|information|info|meta|metadata|stock)$/;
// Nouns whose plural would otherwise be taken for that of another ending.
const ENDS_IN_E = /^(movie|cookie|tie|pie|calorie|cache|niche|(ware)?house|cause|clause|use)s$/;

export function wordsOf(name: string): Words {
  const spaced = name.replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2').replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? [];
}

export function snakeCase(words: Words): string {
  return words.join('_');
}

export function camelCase(words: Words): string {
  return words
    .map((word, index) => (index === 0 ? word : word.replace(/^./u, (first) => first.toUpperCase())))
    .join('');
}

function singularWord(word: string): string {
  const irregular = IRREGULAR.find(([, many]) => many === word);
  if (irregular) return irregular[0];
  if (UNCHANGING.test(word) || /(ss|sis|(stat|b|camp|vir|bon|cens)us|alias)$/.test(word)) return word;
  if (ENDS_IN_E.test(word)) return word.slice(0, -1);
  return word.replace(/(?<=.)ies$/, 'y').replace(/(?<=ss|us|alias|x|ch|sh)es$|(?<=.)s$/, '');
}

function pluralWord(word: string): string {
  const irregular = IRREGULAR.find(([one]) => one === word);
  if (irregular) return irregular[1];
  if (UNCHANGING.test(word) || singularWord(word) !== word || !/[a-z]$/.test(word)) return word;
  if (/[^aeiou]y$/.test(word)) return `${word.slice(0, -1)}ies`;
  return word.endsWith('sis') ? `${word.slice(0, -2)}es` : `${word}${/(s|x|z|ch|sh)$/.test(word) ? 'es' : 's'}`;
}

export function singular(words: Words): Words {
  return [...words.slice(0, -1), ...words.slice(-1).map(singularWord)];
}

export function plural(words: Words): Words {
  return [...words.slice(0, -1), ...words.slice(-1).map(pluralWord)];
}

/** The words before an ending, which is a pattern in snake case: `author` for `authorId` and `id|uuid`. */
export function stemOf(name: string, ending: string): Words | undefined {
  const [, stem] = new RegExp(`^(.*?)(?:^|_)(?:${ending})$`).exec(snakeCase(wordsOf(name))) ?? [];
  return stem === undefined ? undefined : wordsOf(stem);
}

/** Hands out each name once, whatever its letter case: the first free choice, else the last with a number. */
export function createNamePicker(
  taken: Iterable<string>,
  isValid: (name: string) => boolean,
): (choices: string[]) => string {
  const used = new Set([...taken].map((name) => name.toLowerCase()));
  const isFree = (name: string): boolean => !used.has(name.toLowerCase()) && isValid(name);
  return (choices) => {
    let name = choices.find(isFree);
    for (let number = 2; name === undefined; number++) {
      const numbered = `${choices.at(-1)}_${number}`;
      if (isFree(numbered)) name = numbered;
    }
    used.add(name.toLowerCase());
    return name;
  };
}
