import { resolve } from 'node:path';
import { namesUsed } from '../../config/names-used.js';
import { text } from '../../config/values.js';
import type { Source } from '../../model/source.js';
import { inferShape } from '../memory/infer-shape.js';
import { memorySource } from '../memory/memory-source.js';
import { sourceKind } from '../source-kind.js';
import { readRecords, refuseLocalDates } from './read-records.js';
import { watchFile } from './watch-file.js';

export const file = sourceKind({
  keys: { file: text.describe('A CSV, TSV, JSON or JSON Lines file, reloaded when it changes.') },
  quotable: ['file'],
  paths: { file: resolve },
  async open({ name, file: path, id, types }, { settings, logger, replace, onClose }) {
    const used = namesUsed(settings, name);
    let served: { source: Source; columns: readonly string[] } | undefined;
    const watch = await watchFile({
      path,
      logger,
      load: () => readRecords(path, { maxBytes: settings.limits.fileBytes, types, ...used, previous: served?.columns }),
      onLoad({ rows, columns }) {
        refuseLocalDates(rows, used.ordered, path);
        const source = memorySource('file', rows, inferShape(rows, columns, { name, id, types }));
        replace([[name, source]]);
        served = { source, columns };
      },
    });
    onClose(watch.close);
    return served?.source as Source;
  },
});
