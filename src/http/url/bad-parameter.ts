import { AttacheError } from '../../model/errors.js';
import { quoted } from '../../model/suggest.js';

export function badParameter(parameter: string, problem: string): AttacheError {
  return new AttacheError('invalid_request', `The parameter ${quoted(parameter)} ${problem}`);
}
