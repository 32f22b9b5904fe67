# Save this as .github/workflows/corpus.yml in the edition's repository.
name: Check the edition
on:
  push:
    branches: ["**"]
  pull_request:
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # Replace OWNER with the owner of your copy of the corpus repository.
      - uses: OWNER/corpus@main
