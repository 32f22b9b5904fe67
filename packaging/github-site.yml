# Save this as .github/workflows/corpus-site.yml, and replace OWNER. `corpus init --ci github` does this for you.
# It publishes the dashboard. First, choose Settings > Pages > Source: GitHub Actions.
# The site is public even if the repository is private. If you do not want that, delete this file.
name: Publish the dashboard
on:
  push:
    branches: ["**"]
  # The waiting times grow even if nobody pushes.
  schedule:
    - cron: "23 4 * * *"
  workflow_dispatch:
permissions: {}
concurrency: corpus-site-${{ github.ref }}
env:
  CORPUS_FOLDER: "."
jobs:
  build:
    if: github.event_name == 'schedule' || github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: OWNER/corpus@v0.1.0
        with:
          install-only: true
      - run: corpus -C "./$CORPUS_FOLDER" site --out "$RUNNER_TEMP/site"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ runner.temp }}/site
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
