name: corpus check
description: Checks a repository of TEI XML, and fails only if a change adds new errors.
inputs:
  since:
    description: The commit to compare with. The default is the base of the pull request, or the last commit before the push. With "none", old errors also fail the check.
    default: ""
  directory:
    description: The folder that contains corpus.toml.
    default: "."
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        echo "digest=$(find . -type f -not -path './.git/*' -not -path './target/*' -print0 | sort -z | xargs -0 sha256sum | sha256sum | cut -c1-32)" >> "$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/corpus
        key: corpus-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.digest }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH/cli" --root "$RUNNER_TEMP/corpus"
    - shell: bash
      working-directory: ${{ inputs.directory }}
      env:
        SINCE: ${{ inputs.since || github.event.pull_request.base.sha || github.event.before }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
      run: PATH="$RUNNER_TEMP/corpus/bin:$PATH" "$GITHUB_ACTION_PATH/packaging/action-check"
