# Save this as .github/workflows/corpus.yml, and replace OWNER. `corpus init --ci github` does this for you.
# It checks each push and each pull request.
name: Check the corpus
on:
  push:
    branches: ["**"]
  pull_request:
  merge_group:
  workflow_dispatch:
permissions:
  contents: read
env:
  CORPUS_FOLDER: "."
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: OWNER/corpus@v0.1.0
        with:
          install-only: true
      - run: corpus -C "./$CORPUS_FOLDER" ci
