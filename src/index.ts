export { createAttache } from './library/create-attache.js';
export { defineConfig, defineLink, defineSource } from './library/define.js';
export { AttacheError } from './model/errors.js';
export { attachePlugin } from './plugin.js';
