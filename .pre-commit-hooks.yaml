- id: corpus
  name: corpus
  description: Refuses a commit that adds new errors to TEI documents. Needs corpus on the PATH.
  entry: corpus hook pre-commit
  language: system
  pass_filenames: false
  always_run: true
