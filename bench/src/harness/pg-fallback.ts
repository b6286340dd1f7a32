// Loaded into Attaché before it starts. A second listener on each socket makes the driver leave rows to pg's parser.
import { createRequire } from 'node:module';
import type { Client } from 'pg';
import { benchPath } from './paths.js';

// The benchmark has a copy of pg of its own.
const { prototype } = createRequire(benchPath('../package.json'))('pg').Client;
const { connect } = prototype;

prototype.connect = function (this: Client, done: (error?: Error) => void): void {
  connect.call(this, (error?: Error) => {
    this.connection.stream.on('data', () => {});
    done(error);
  });
};
