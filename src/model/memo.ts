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

const MOST_OF_ONE_PART = 16;
const MOST_EXTRAS = 500;

// An entry for each variant besides a part's first, oldest first. Weak, so that a plan that is dropped can be freed.
const extras: WeakRef<unknown[]>[] = [];

/** Adds to the variants of one part of a plan. Callers cause them, so they are limited for each part and in all. */
export function keepVariant<V>(variants: V[], variant: V): V {
  variants.push(variant);
  if (variants.length > MOST_OF_ONE_PART) variants.shift();
  else if (variants.length > 1) extras.push(new WeakRef(variants));
  if (extras.length > MOST_EXTRAS) extras.shift()?.deref()?.shift();
  return variant;
}
