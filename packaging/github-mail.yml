# Save this as .github/workflows/corpus-mail.yml, and replace OWNER. `corpus init --ci github` does this for you.
# It mails the report each Monday. Add the secrets below under Settings > Secrets and variables > Actions.
name: Mail the report
on:
  schedule:
    # A report begins at midnight (UTC), so what is pushed between then and the job is in two reports.
    - cron: "17 0 * * 1"
  workflow_dispatch:
permissions:
  contents: read
env:
  CORPUS_FOLDER: "."
jobs:
  mail:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: OWNER/corpus@v0.1.0
        with:
          install-only: true
      - name: Send the report
        env:
          CORPUS_MAIL_TO: ${{ secrets.CORPUS_MAIL_TO }}
          CORPUS_MAIL_FROM: ${{ secrets.CORPUS_MAIL_FROM }}
          CORPUS_SMTP: ${{ secrets.CORPUS_SMTP }}
          CORPUS_SMTP_USER: ${{ secrets.CORPUS_SMTP_USER }}
          CORPUS_SMTP_PASSWORD: ${{ secrets.CORPUS_SMTP_PASSWORD }}
        run: |
          if [ -n "$CORPUS_MAIL_TO" ]; then
            corpus -C "./$CORPUS_FOLDER" report --since 1w --send --to "$CORPUS_MAIL_TO"
          else
            echo "::warning::No mail was sent, because the secret CORPUS_MAIL_TO is not set. The report is in the summary."
            corpus -C "./$CORPUS_FOLDER" report --since 1w --format markdown >>"$GITHUB_STEP_SUMMARY"
          fi
