import type { NamesUsed } from '../../config/names-used.js';
import type { ResourceSettings, Settings } from '../../config/settings.js';
import type { Logger } from '../../model/logger.js';
import type { Source } from '../../model/source.js';
import { inferShape } from '../memory/infer-shape.js';
import { memorySource } from '../memory/memory-source.js';
import { refuseLocalDates } from './local-dates.js';
import { readRecords } from './read-records.js';
import { type FileWatch, watchFile } from './watch-file.js';

/** Gives `serve` a source for the file now and after each change. If `serve` throws, the one before stays in service. */
export function watchFileSource(
  settings: Settings,
  name: string,
  used: NamesUsed,
  logger: Logger,
  serve: (source: Source) => void,
): Promise<FileWatch> {
  const { file, id, types } = settings.resources[name] as ResourceSettings;
  const path = file as string;
  const options = { maxBytes: settings.limits.fileBytes, types, ...used };
  let previous: readonly string[] | undefined;
  return watchFile({
    path,
    logger,
    load: () => readRecords(path, { ...options, previous }),
    onLoad({ rows, columns }) {
      refuseLocalDates(rows, used.ordered, path);
      serve(memorySource('file', { rows, shape: inferShape(rows, columns, { at: `resources.${name}`, id, types }) }));
      previous = columns;
    },
  });
}
