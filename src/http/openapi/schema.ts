export type Schema = Readonly<Record<string, unknown>>;

/** Gives the identifier that a generated client will use for some names, such as `UsersPosts`. */
export type Namer = (...names: readonly string[]) => string;

export const TEXT: Schema = { type: 'string' };
export const FLAG: Schema = { type: 'boolean' };

function pascalCase(name: string): string {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z\d]+/gi) ?? ['Resource'];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

/** The same names always give the same identifier, and different ones never do. */
export function createNamer(reserved: Iterable<string>): Namer {
  const taken = new Set(reserved);
  const given = new Map<string, string>();
  return (...names) => {
    const key = JSON.stringify(names);
    const known = given.get(key);
    if (known) return known;
    // @fastify/swagger rewrites the word "definitions" wherever it stands in a reference.
    const stem = names.map(pascalCase).join('').replaceAll('definitions', 'Definitions');
    let identifier = stem;
    for (let suffix = 2; taken.has(identifier); suffix += 1) identifier = `${stem}${suffix}`;
    taken.add(identifier);
    given.set(key, identifier);
    return identifier;
  };
}

export function ref(identifier: string): Schema {
  return { $ref: `#/components/schemas/${identifier}` };
}

export function anyOf(schemas: readonly Schema[]): Schema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length === 1 ? (distinct[0] as Schema) : { anyOf: distinct };
}

export function orNull(schema: Schema): Schema {
  if (schema.type) return { ...schema, type: [schema.type, 'null'].flat() };
  return { anyOf: [...((schema.anyOf as Schema[] | undefined) ?? [schema]), { type: 'null' }] };
}

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

export function objectOf(properties: Readonly<Record<string, Schema>>, required: readonly string[] = []): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

/** An object that has every one of the properties. */
export function objectWithAll(properties: Readonly<Record<string, Schema>>): Schema {
  return objectOf(properties, Object.keys(properties));
}
