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
      # Write the owner of your copy of the corpus repository in place of OWNER.
      - uses: OWNER/corpus@main
