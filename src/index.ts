export { createAttache } from './library/create-attache.js';
export { defineConfig, defineLink, defineSource } from './library/define.js';
export type { Attache, Envelope } from './library/types/attache.js';
export type { Fields, Filter } from './library/types/basics.js';
export type { Config } from './library/types/config.js';
export type { Context, CustomLink as Link, CustomSource as Source } from './library/types/custom.js';
export { AttacheError, type IncludeError } from './model/errors.js';
export { attachePlugin } from './plugin.js';
