import type { FieldType } from '../../../model/record.js';
import type { Column } from '../driver.js';

const DECLARED_TYPES: readonly (readonly [RegExp, FieldType])[] = [
  [/^bool|^tinyint ?\(1\)/, 'boolean'],
  [/timestamp|datetime/, 'timestamp'],
  [/^date(?:_text)?$/, 'date'],
  [/^json/, 'json'],
  [/\b(?:tiny|small|medium|big)?int(?:eger|\d+)?\b/, 'integer'],
  [/char|clob|text/, 'text'],
  [/blob|binary/, 'binary'],
  [/real|floa|doub|^dec|^num/, 'float'],
];

export function sqliteColumn(name: string, declared: string, nullable: boolean, zone: string): Column {
  const sqlType = declared.toLowerCase();
  const type = DECLARED_TYPES.find(([regex]) => regex.test(sqlType))?.[1] ?? 'any';
  return {
    name,
    type,
    nullable,
    sqlType,
    ...(type === 'integer' && { wide: true }),
    ...(type === 'timestamp' && { zone }),
  };
}
