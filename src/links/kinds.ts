import { custom } from './custom.js';
import { during } from './during.js';
import { list } from './list.js';
import { listedIn } from './listed-in.js';
import { match } from './match.js';
import { near } from './near.js';

/** By their keys in a relation. Where two have an order of their own, the earlier one leads. */
export const LINK_KINDS = { match, list, listedIn, near, during, link: custom };

export type LinkKey = keyof typeof LINK_KINDS;

export const LINK_KEYS = Object.keys(LINK_KINDS) as LinkKey[];
