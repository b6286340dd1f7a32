import type { ResourceSettings } from '../config/settings.js';
import { configError } from '../model/errors.js';
import type { Shape } from '../model/field.js';
import { unknownName } from '../model/suggest.js';
import { ADDED_FIELDS, createVisibility, type Visibility } from '../model/visibility.js';
import { spellings } from '../query/parse/names.js';

export function buildVisibility(shape: Shape, settings: ResourceSettings, at: string): Visibility {
  const pathsOf = (key: 'fields' | 'hidden'): string[][] | undefined =>
    settings[key]?.flatMap((name) => {
      const paths = spellings(shape, name);
      if (paths.length === 0) throw configError(`${at}.${key}`, unknownName('field', name, shape.fields.keys()));
      return paths;
    });
  const shown = pathsOf('fields');
  // Records of an open shape may turn out to have a field named like a relation, which then gives way.
  const displaced = shape.open ? Object.keys(settings.relations).filter((name) => !shape.fields.has(name)) : [];
  const gone = [...shape.fields.values()].filter((field) => field.gone).map((field) => field.name);
  return createVisibility(shown, [
    ...(pathsOf('hidden') ?? []),
    ...[...ADDED_FIELDS, ...displaced, ...gone].map((name) => [name]),
  ]);
}
