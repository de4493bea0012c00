# From the project's root: docker build -f infra/Dockerfile -t axfront .
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts && rm -rf dist/infra dist/load

FROM node:22-bookworm-slim
ENV NODE_ENV=production
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
# The embedded store lives under the working folder.
RUN install -d -o node -g node /data
WORKDIR /data
# The image's `node` user, by number, which is how Kubernetes checks runAsNonRoot.
USER 1000:1000
EXPOSE 7420
ENTRYPOINT ["node", "/app/dist/services/cli/main.js"]
CMD ["serve", "--host=0.0.0.0"]
