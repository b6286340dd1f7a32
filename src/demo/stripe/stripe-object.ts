import type { StripeKind } from '../../config/settings.js';

export interface StripeObject {
  readonly id: string;
  readonly object: string;
  readonly created: number;
  readonly [field: string]: unknown;
}

/** What the objects at `/v1/<kind>` call themselves. */
export function objectName(kind: StripeKind): string {
  return kind.slice(0, -1);
}
