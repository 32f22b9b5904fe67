# Add this to the edition's .gitlab-ci.yml. Replace OWNER with the owner of the corpus repository.
corpus:
  image: buildpack-deps:stable-scm
  variables:
    GIT_DEPTH: "0"
    CORPUS_DOWNLOAD_URL: https://github.com/OWNER/corpus/releases/download/v0.1.0
    CORPUS_INSTALL_DIR: /tmp/corpus
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - curl -fsSL "$CORPUS_DOWNLOAD_URL/install.sh" | sh
    - export PATH="$CORPUS_INSTALL_DIR:$PATH"
    # An empty .xml file in the repository would be checked too, so the report gets its name later.
    - corpus check --since "$CI_MERGE_REQUEST_DIFF_BASE_SHA" --format junit > corpus-junit.tmp || true
    - corpus check --since "$CI_MERGE_REQUEST_DIFF_BASE_SHA"
  after_script:
    - mv corpus-junit.tmp corpus-junit.xml
  artifacts:
    when: always
    reports:
      junit: corpus-junit.xml
