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
    - id: release
      shell: bash
      run: sh "$GITHUB_ACTION_PATH/packaging/action-install"
    - id: cache
      if: steps.release.outputs.source-digest != ''
      uses: actions/cache@v5
      with:
        path: ${{ runner.temp }}/corpus
        key: corpus-${{ runner.os }}-${{ runner.arch }}-${{ steps.release.outputs.source-digest }}
    - if: steps.release.outputs.source-digest != '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --force --path "$GITHUB_ACTION_PATH/cli" --root "$RUNNER_TEMP/corpus"
    - shell: bash
      working-directory: ${{ inputs.directory }}
      env:
        SINCE: ${{ inputs.since || github.event.pull_request.base.sha || github.event.before }}
        DEFAULT_BRANCH: ${{ github.event.repository.default_branch }}
      # On Windows, `pwd` gives the folder without the colon that would split the PATH.
      run: PATH="$(cd "$RUNNER_TEMP/corpus/bin" && pwd):$PATH" sh "$GITHUB_ACTION_PATH/packaging/action-check"
