# Add this to the edition's .gitlab-ci.yml, and set the CI variable CORPUS_REPOSITORY to the git URL of corpus.
corpus:
  image: rust:1
  variables:
    GIT_DEPTH: "0"
  cache:
    key: corpus
    paths: [.corpus-tool]
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - cargo install --locked --git "$CORPUS_REPOSITORY" --root .corpus-tool corpus
    - .corpus-tool/bin/corpus check --since "$CI_MERGE_REQUEST_DIFF_BASE_SHA" || true
    - .corpus-tool/bin/corpus check --since "$CI_MERGE_REQUEST_DIFF_BASE_SHA" --format junit > corpus-junit.xml
  artifacts:
    when: always
    reports:
      junit: corpus-junit.xml
