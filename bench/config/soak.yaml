database: ${DATABASE_URL}
redis:
  url: ${REDIS_URL}
  prefix: ${REDIS_PREFIX}
stripe:
  apiKey: ${STRIPE_KEY}
  baseUrl: ${STRIPE_URL}
  # At the default rate, much of the soak would pass before the cache was full.
  rate: 1000

resources:
  users:
    table: users
    relations:
      stripe: { one: customers, match: { stripe_id: id } }
      posts: { many: posts, match: { id: user_id } }
  customers: { stripe: customers }
  posts: { table: posts }
  events:
    table: events
    relations:
      speakers: { many: users, list: { speaker_ids: id } }
      shops:
        many: shops
        near: { from: { lat: lat, lng: lng }, to: { lat: lat, lng: lng }, within: 500m }
  shops: { table: shops }
