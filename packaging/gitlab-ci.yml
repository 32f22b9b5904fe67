# Add this to the edition's .gitlab-ci.yml, and replace OWNER. `corpus init --ci gitlab` does this for you.
.corpus:
  image: buildpack-deps:stable-scm
  variables:
    CORPUS_FOLDER: "."
    CORPUS_DOWNLOAD_URL: https://github.com/OWNER/corpus/releases/download/v0.1.0
    CORPUS_INSTALL_DIR: /tmp/corpus
  before_script:
    - curl -fsSL "$CORPUS_DOWNLOAD_URL/install.sh" | sh
    - export PATH="$CORPUS_INSTALL_DIR:$PATH"

# Checks each push and each merge request.
corpus:
  extends: .corpus
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_PIPELINE_SOURCE == "schedule" || ($CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH && $CI_OPEN_MERGE_REQUESTS)
      when: never
    - if: $CI_COMMIT_BRANCH
  script:
    - corpus -C "./$CORPUS_FOLDER" ci --junit "$CI_PROJECT_DIR/corpus-junit.xml" --code-quality "$CI_PROJECT_DIR/corpus-quality.json"
  artifacts:
    when: always
    reports:
      junit: corpus-junit.xml
      codequality: corpus-quality.json

# Publishes the dashboard with GitLab Pages, even if the check fails.
pages:
  extends: .corpus
  needs: []
  variables:
    GIT_DEPTH: "0"
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - corpus -C "./$CORPUS_FOLDER" site --out "$CI_PROJECT_DIR/public"
  artifacts:
    paths: [public]

# Mails the report. Add a weekly schedule under Build > Pipeline schedules. Under Settings > CI/CD, add the
# variables CORPUS_MAIL_TO, CORPUS_MAIL_FROM, CORPUS_SMTP, CORPUS_SMTP_USER and CORPUS_SMTP_PASSWORD.
corpus-mail:
  extends: .corpus
  needs: []
  variables:
    GIT_DEPTH: "0"
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" && $CORPUS_MAIL_TO
  script:
    - corpus -C "./$CORPUS_FOLDER" report --since 1w --send --to "$CORPUS_MAIL_TO"
