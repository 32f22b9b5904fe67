name: corpus check
description: Checks a repository of TEI XML, and fails only if a change adds new errors.
inputs:
  since:
    description: The commit to compare with. The default follows from the push or the pull request. With "none", old errors also fail the check.
    default: ""
  directory:
    description: The folder that contains corpus.toml.
    default: "."
  install-only:
    description: With "true", the Action only puts corpus on the PATH for the later steps of the job.
    default: "false"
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
      run: echo "$RUNNER_TEMP/corpus/bin" >>"$GITHUB_PATH"
    - if: inputs.install-only != 'true'
      shell: bash
      working-directory: ${{ inputs.directory }}
      env:
        SINCE: ${{ inputs.since }}
      run: corpus ci --since="$SINCE"
