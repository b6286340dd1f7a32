database: ${DATABASE_URL}

resources:
  events:
    table: events
    relations:
      shops:
        many: shops
        near: { from: { lat: lat, lng: lng }, to: { lat: lat, lng: lng }, within: 500m }
  shops:
    file: ${SHOPS_FILE}
