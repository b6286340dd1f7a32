import { createServer } from 'node:http';
import { env } from './shared/env.js';
import { pool } from './shared/pool.js';
import { listFromTop } from './shared/stripe.js';

// The least that can answer this one page: no framework, parameters, log, expiry or parsing of values.
// Whether Node or PostgreSQL should write the rows' JSON depends on the cores to spare, so both ways compete.

type Row = [id: string, name: string, email: string, active: string, stripeId: string, createdAt: string];

const PAGE = 'FROM users ORDER BY id LIMIT 100';
const AS_TEXT = { rowMode: 'array', types: { getTypeParser: () => (text: string) => text } } as const;

const COLUMNS = {
  ...AS_TEXT,
  name: 'columns',
  text: `SELECT id, name, email, active, stripe_id, created_at AT TIME ZONE 'UTC' ${PAGE}`,
};

// JSON holds no bare line break, so one can part each row from its customer's id.
const LINES = {
  ...AS_TEXT,
  name: 'lines',
  text: `SELECT string_agg(row_to_json(page) || E'\\n' || stripe_id, E'\\n') FROM (
    SELECT id, name, email, active, stripe_id,
      to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS created_at ${PAGE}) page`,
};

const found = await listFromTop((await pool.query<Row>(COLUMNS)).rows.map((row) => row[4]));
const customers = new Map([...found].map(([id, customer]) => [id, JSON.stringify(customer)]));

async function writtenByNode(): Promise<string> {
  const { rows } = await pool.query<Row>(COLUMNS);
  let json = '';
  for (const [id, name, email, active, stripeId, at] of rows) {
    json += `${json && ','}{"id":${id},"name":${JSON.stringify(name)},"email":${JSON.stringify(email)}`;
    json += `,"active":${active === 't'},"stripe_id":"${stripeId}"`;
    json += `,"created_at":"${at.slice(0, 10)}T${at.slice(11).padEnd(12, '0')}Z","stripe":${customers.get(stripeId)}}`;
  }
  return json;
}

async function writtenByPostgres(): Promise<string> {
  const { rows } = await pool.query<[string]>(LINES);
  const lines = rows[0]?.[0].split('\n') ?? [];
  let json = '';
  for (let at = 0; at < lines.length; at += 2) {
    json += `${json && ','}${lines[at]?.slice(0, -1)},"stripe":${customers.get(lines[at + 1] as string)}}`;
  }
  return json;
}

const records = process.argv[2] === 'postgres' ? writtenByPostgres : writtenByNode;

createServer(async (request, response) => {
  const body = Buffer.from(request.url === '/users' ? `{"data":[${await records()}]}` : '{}');
  response.writeHead(200, { 'content-type': 'application/json', 'content-length': body.length }).end(body);
}).listen(Number(env('PORT')), '127.0.0.1');
