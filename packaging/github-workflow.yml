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
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      # Replace OWNER with the owner of your copy of the corpus repository.
      # The tag of a release downloads corpus. A branch, such as @main, builds it from source.
      - uses: OWNER/corpus@v0.1.0
