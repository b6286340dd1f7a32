/** Remembers what a pure function makes of an immutable object, for as long as that object lives. */
export function memo<K extends object, V>(derive: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      value = derive(key);
      known.set(key, value);
    }
    return value;
  };
}

/** The map's value for a key, made and kept if there is none. */
export function ensure<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: NoInfer<V>): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

const MOST_VARIANTS = 16;

/** Adds to the variants that are kept of one part of a plan. Callers decide how many there are, so the oldest goes. */
export function keepVariant<V>(variants: V[], variant: V): V {
  variants.push(variant);
  if (variants.length > MOST_VARIANTS) variants.shift();
  return variant;
}
