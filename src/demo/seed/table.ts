export type SeedRow = Readonly<Record<string, string | number | null>>;

/** Written in the SQL that SQLite and PostgreSQL have in common. */
export interface SeedTable {
  readonly name: string;
  readonly columns: string;
  readonly indexes: readonly string[];
  readonly rows: readonly SeedRow[];
}

export function createStatements({ name, columns, indexes }: SeedTable): string {
  const created = indexes.map((on) => `CREATE INDEX ${name}_${on.replaceAll(', ', '_')} ON ${name} (${on});`);
  return [`CREATE TABLE ${name} (${columns});`, ...created].join('\n');
}
