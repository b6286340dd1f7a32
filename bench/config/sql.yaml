database: ${DATABASE_URL}

resources:
  users:
    table: users
    relations:
      posts: { many: posts, match: { id: user_id } }
      articles: { many: articles, match: { id: user_id } }
      accounts: { many: accounts, match: { id: user_id } }
      orders: { through: [accounts, contacts, orders] }
  posts:
    table: ${POSTS_TABLE:-posts}
  articles: { table: articles }
  accounts:
    table: accounts
    relations:
      contacts: { many: contacts, match: { id: account_id } }
  contacts:
    table: contacts
    relations:
      orders: { many: orders, match: { id: contact_id } }
  orders: { table: orders }
  events:
    table: events
    relations:
      speakers: { many: users, list: { speaker_ids: id } }
      shops:
        many: shops
        near: { from: { lat: lat, lng: lng }, to: { lat: lat, lng: lng }, within: 500m }
  shops: { table: shops }
