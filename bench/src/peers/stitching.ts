import { batchDelegateToSchema } from '@graphql-tools/batch-delegate';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { stitchSchemas } from '@graphql-tools/stitch';
import { type DocumentNode, execute, type GraphQLResolveInfo, parse, validate } from 'graphql';
import { serve } from './shared/app.js';
import { cachedCustomers } from './shared/customer-cache.js';
import { listFromTop } from './shared/stripe.js';
import { type User, userPage } from './shared/users.js';

const database = makeExecutableSchema({
  typeDefs: `
    scalar DateTime
    type User { id: Int!, name: String!, email: String!, active: Boolean!, stripe_id: ID, created_at: DateTime! }
    type Query { users(limit: Int! = 25): [User!]! }`,
  resolvers: { Query: { users: (_: unknown, page: { limit: number }) => userPage.execute(page) } },
});

const billing = makeExecutableSchema({
  typeDefs: `
    scalar JSON
    type Address { city: String, country: String, line1: String, line2: String, postal_code: String, state: String }
    type InvoiceSettings { custom_fields: JSON, default_payment_method: ID, footer: String, rendering_options: JSON }
    type Customer {
      id: ID!, object: String!, address: Address, balance: Int!, created: Int!, currency: String
      customer_account: ID, default_source: ID, delinquent: Boolean, description: String, discount: JSON
      email: String, invoice_prefix: String, invoice_settings: InvoiceSettings, livemode: Boolean!, metadata: JSON
      name: String, next_invoice_sequence: Int, phone: String, preferred_locales: [String!], shipping: JSON
      tax_exempt: String, test_clock: ID
    }
    type Query { customers(ids: [ID!]!): [Customer]! }`,
  resolvers: { Query: { customers: (_: unknown, { ids }: { ids: string[] }) => cachedCustomers(ids, listFromTop) } },
});

function delegateCustomer({ stripe_id: key }: User, _: unknown, context: object, info: GraphQLResolveInfo): unknown {
  return key && batchDelegateToSchema({ schema: billing, fieldName: 'customers', key, context, info });
}

const schema = stitchSchemas({
  subschemas: [database, billing],
  typeDefs: 'extend type User { stripe: Customer }',
  resolvers: { User: { stripe: { selectionSet: '{ stripe_id }', resolve: delegateCustomer } } },
});

// As in any GraphQL server, a query is parsed and validated once.
const documents = new Map<string, DocumentNode>();

function documentOf(query: string): DocumentNode {
  const known = documents.get(query);
  if (known) return known;
  const document = parse(query);
  const [mistake] = validate(schema, document);
  if (mistake) throw mistake;
  documents.set(query, document);
  return document;
}

await serve((app) => {
  app.get<{ Querystring: { query: string } }>('/graphql', async ({ query }) =>
    execute({ schema, document: documentOf(query.query), contextValue: {} }),
  );
});
