import type { Relation, Resource } from '../../model/catalog.js';
import { AttacheError, configError, type ErrorCode } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';

/** Who wrote the filter or sort, which decides what it may say and how a mistake is reported. */
export interface Parser {
  /** All but a request may name fields that are kept out. */
  readonly author: 'request' | 'configuration' | 'scope' | 'link';
  relation(resource: Resource, name: string): Relation | undefined;
  mistake(at: string, problem: string, code?: ErrorCode): AttacheError;
  /** Counts a condition against the limits. `depth` is how many relations enclose it. */
  spend(at: string, depth: number): void;
}

const builtRelation = (resource: Resource, name: string): Relation | undefined => resource.relations.get(name);

export function requestParser(limits: Limits): Parser {
  let conditions = 0;
  const mistake: Parser['mistake'] = (at, problem, code = 'invalid_request') =>
    new AttacheError(code, `${at}: ${problem}`);
  return {
    author: 'request',
    relation: builtRelation,
    mistake,
    spend(at, depth) {
      if (++conditions > limits.conditions) {
        const problem = `more than ${limits.conditions} conditions (limits.conditions). Use \`in\` for a list of values.`;
        throw mistake(at, problem, 'limit_exceeded');
      }
      if (depth > limits.depth) {
        throw mistake(at, `relations nested deeper than ${limits.depth} (limits.depth). Nest fewer.`, 'limit_exceeded');
      }
    },
  };
}

export function configurationParser(relation: Parser['relation']): Parser {
  return { author: 'configuration', relation, mistake: configError, spend() {} };
}

/** For a filter that the user's code gives while a request runs. The details could name a hidden field. */
export function codeParser(author: 'scope' | 'link'): Parser {
  return {
    author,
    relation: builtRelation,
    mistake: (at, problem) =>
      new AttacheError('internal', `A ${author} written in code gave a bad filter; the log has the cause.`, {
        cause: configError(at, problem),
      }),
    spend() {},
  };
}
