- id: corpus
  name: corpus
  description: Refuses a commit that adds new errors to TEI documents.
  entry: corpus hook pre-commit --
  language: python
  require_serial: true
  always_run: true
