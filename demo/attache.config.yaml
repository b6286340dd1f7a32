# The demo: a made-up club that holds talks and workshops, and bills its members through Stripe.
# This is an ordinary configuration. `attache demo` copies it to a temporary folder, and sets the variables in a .env there.

database: ${DEMO_DATABASE_URL} # postgres://…, mysql://… or sqlite:./app.db
redis: ${DEMO_REDIS_URL:-} # optional: without it, the cache lives in the process

stripe:
  apiKey: ${DEMO_STRIPE_KEY}
  baseUrl: ${DEMO_STRIPE_URL} # the demo's stand-in; delete this line to reach Stripe itself

# Anyone may read the demo, on any host. In a copy for real data, delete this line or set apiKeys or jwt.
auth: none

resources:
  users:
    table: users
    hidden: [password_hash]
    relations:
      # `filterable` allows filter[stripe.delinquent]=true, which spends calls to Stripe.
      stripe: { one: customers, match: { stripe_id: id }, filterable: true }
      # A chain may cross sources.
      invoices: { through: [stripe, invoices] }
      profile: { one: profiles, match: { id: user_id } }
      posts: { many: posts, match: { id: user_id } }
      # A filter, an order and a limit hold for each user. `now` leaves out the scheduled posts.
      latest_posts:
        many: posts
        match: { id: user_id }
        filter: { published_at: { lte: { now: true } } }
        sort: -published_at
        limit: 3
      comments_received: { through: [posts, comments] }
      # The events whose speaker_ids name this user.
      talks: { many: events, listedIn: { id: speaker_ids } }
      # Many-to-many. Each event gains _pivot.tier.
      events:
        many: events
        pivot: { table: tickets, from: user_id, to: event_id, fields: [tier], filter: { status: paid } }
      orders: { many: orders, match: { id: user_id } }
      likes: { many: likes, match: { id: user_id } }

  events:
    table: events
    relations:
      # speaker_ids is text such as "3,1,2". The speakers come in that order.
      speakers: { many: users, list: { speaker_ids: id } }
      # Nearest first. Each shop gains _distance_m.
      shops:
        many: shops
        near: { from: { lat: lat, lng: lng }, to: { lat: latitude, lng: longitude }, within: 500m }
      # The same link works on a file. `one` takes the nearest.
      stop:
        one: stops
        near: { from: { lat: lat, lng: lng }, to: { lat: lat, lng: lng }, within: 1km }
      # A key of two columns.
      room: { one: rooms, match: { venue: venue, room_number: number } }
      forecast: { one: forecasts, match: { town: town } }

  shops:
    table: shops
    relations:
      sales: { one: shop_sales, match: { id: shop_id } }

  posts:
    table: posts
    relations:
      author: { one: users, match: { user_id: id } }
      comments: { many: comments, match: { id: post_id } }

  comments:
    table: comments
    # A scope holds on every path: no list, include, count or filter meets a deleted comment.
    scope: { deleted_at: { isNull: true } }
    hidden: [deleted_at]
    relations:
      author: { one: users, match: { user_id: id } }

  likes:
    table: likes
    relations:
      # subject_type says which resource subject_id belongs to.
      subject:
        morph: { type: subject_type, id: subject_id, to: { post: posts, event: events } }

  orders:
    table: orders
    relations:
      shop: { one: shops, match: { shop_id: id } }
      # Links combine: this user's address, as it was on the day of the order.
      address:
        one: addresses
        match: { user_id: user_id }
        during: { at: ordered_on, from: valid_from, to: valid_to }

  # Reached only through a relation.
  addresses: { table: addresses, expose: false }

  # Its id is its primary key of two columns: /rooms/Lantern%20Hall,1
  rooms: { table: rooms }

  # A query, used as a table.
  shop_sales:
    sql: SELECT shop_id, count(*) AS orders, sum(total_cents) AS total_cents FROM orders GROUP BY shop_id
    id: shop_id

  # Records written here.
  profiles:
    data:
      - { id: 1, user_id: 1, bio: Draws maps of places that do not exist }
      - { id: 2, user_id: 2, bio: Bakes on Sundays }
      - { id: 3, user_id: 3, bio: Binds books and keeps bees }

  # A file beside this one, read again when it changes.
  stops: { file: stops.csv }

  # Any JSON API. One call asks for up to 50 towns.
  forecasts:
    http:
      url: ${DEMO_WEATHER_URL}/forecasts?towns={town}
      batch: 50
      records: forecasts
    id: town

  # Stripe. Without `fields`, the whole object is shown.
  customers:
    stripe: customers
    fields: [id, name, email, balance, currency, delinquent, created, metadata]
    cache: { ttl: 5m, stale: 1h }
    relations:
      subscriptions: { many: subscriptions, match: { id: customer } }
      invoices: { many: invoices, match: { id: customer } }

  subscriptions:
    stripe: subscriptions
    fields: [id, customer, status, currency, cancel_at_period_end, created]

  invoices:
    stripe: invoices
    fields: [id, customer, number, status, total, amount_remaining, currency, created]
