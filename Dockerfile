# Your own configuration:  docker run -p 3000:3000 -v "$PWD:/config:ro" IMAGE
# The demo:                docker run -p 3000:3000 IMAGE demo

# The full image has the compiler that better-sqlite3 needs where it finds no prebuilt binary.
FROM node:22-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json ./
# `prepare` would build before the sources are here, which come later so that a change to them reuses this layer.
RUN npm pkg delete scripts.prepare && npm ci
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev

FROM node:22-bookworm-slim
WORKDIR /app
COPY package.json LICENSE ./
COPY demo demo
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/attache && install -d -o node -g node /config

# The image's `node` user, by number so that Kubernetes can see that it is not root.
USER 1000:1000
WORKDIR /config
# On this host, `serve` insists on an `auth` in the configuration.
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:' + process.env.PORT + '/healthz').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["attache"]
CMD ["serve"]
