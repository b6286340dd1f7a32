import type { DatabaseSettings } from '../../../config/settings.js';
import { isScalar, type Scalar } from '../../../model/record.js';
import { type Claims, claimNamed } from '../../../model/source.js';

/** The value of each of `database.settings` for one caller, in order: JSON for a list or object, null for a missing claim. */
export function settingValues(settings: DatabaseSettings['settings'], claims: Claims): (Scalar | null)[] {
  return Object.values(settings).map((setting) => {
    if (isScalar(setting)) return setting;
    const claim = claimNamed(claims, setting.claim);
    if (claim === undefined || claim === null) return null;
    // The database would cut text at a NUL and replace a lone surrogate, which could give another caller's value.
    if (typeof claim === 'string' && (claim.includes('\0') || !claim.isWellFormed())) return null;
    if (typeof claim === 'bigint') return String(claim);
    return isScalar(claim) ? claim : JSON.stringify(claim);
  });
}
