database: ${DATABASE_URL}
redis:
  url: ${REDIS_URL}
  prefix: ${REDIS_PREFIX}
stripe:
  apiKey: ${STRIPE_KEY}
  baseUrl: ${STRIPE_URL}

resources:
  users:
    table: ${USERS_TABLE:-users}
    relations:
      stripe: { one: customers, match: { stripe_id: id } }
  customers: { stripe: customers }
