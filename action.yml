name: corpus check
description: Checks a repository of TEI XML, and fails only on the errors that a change brings.
inputs:
  since:
    description: The commit to compare with. The default is the pull request's base, or the tip before the push. "none" makes every error fail.
    default: ""
  directory:
    description: The folder that holds corpus.toml.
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
