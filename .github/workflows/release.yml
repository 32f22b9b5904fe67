# A tag such as v1.2.0 publishes a release. A run that is started by hand only builds and tests.
name: Release
on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]
  workflow_dispatch:
permissions: {}
defaults:
  run:
    shell: bash
jobs:
  build:
    strategy:
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025 }
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      # The program contains the example edition, which must be the same on every system.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: Check that the tag is the version in Cargo.toml
        if: github.event_name == 'push'
        run: grep -xF "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      # It bundles the extension for VS Code.
      - uses: actions/setup-node@v6
        with:
          node-version: "24"
          package-manager-cache: false
      - run: rustup toolchain install stable --profile minimal --no-self-update && rustup default stable
      - name: Build the packages
        env:
          TARGET: ${{ matrix.target }}
          # The workflows that `corpus init --ci` writes download the program from here.
          CORPUS_REPOSITORY: ${{ github.repository }}
        run: python packaging/release --target "$TARGET" --out dist --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - name: Install each package and run the demo
        run: python packaging/verify --packages dist
      - name: Install with Windows PowerShell and run the demo
        if: runner.os == 'Windows'
        shell: powershell
        run: |
          $env:CORPUS_DOWNLOAD_URL = ([Uri] "$PWD\dist").AbsoluteUri
          Get-Content -Raw dist\install.ps1 | Invoke-Expression
          if ([Environment]::GetEnvironmentVariable('Path', 'User') -notlike '*\.local\bin*') { throw 'The PATH was not saved.' }
          corpus demo --exit
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: built
      - name: Put the files of all systems in one folder
        run: |
          mkdir dist
          for folder in built/*; do cp "$folder"/* dist; done
          cat built/*/SHA256SUMS > dist/SHA256SUMS
          cd dist && sha256sum --check --strict SHA256SUMS
      - name: Publish the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
          IS_PRERELEASE: ${{ contains(github.ref_name, '-') }}
        run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes --prerelease="$IS_PRERELEASE"

  pypi:
    if: vars.PUBLISH_TO_PYPI == 'true'
    needs: publish
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: built
      - run: mkdir dist && cp built/*/*.whl dist
      - uses: pypa/gh-action-pypi-publish@release/v1
