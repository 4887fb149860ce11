# Tests every push, and publishes the default branch's book.
# In the repository's settings, set the source of Pages to "GitHub Actions".
name: Test and publish

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  COMPENDIUM_CACHE: ${{ github.workspace }}/build/cache

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # the tests of compatibility take the released code from the history
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint
      # Without the public datasets, the tests on real recordings are skipped.
      - run: make test
        env:
          COMPENDIUM_BROWSER: /usr/bin/google-chrome

  quick:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -c constraints.txt -e ".[test]"
      - run: python -m pytest -n auto --dist loadgroup -m "not slow"

  publish:
    if: github.event_name != 'pull_request' && github.ref_name == github.event.repository.default_branch
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Point the Binder buttons at this repository
        run: |
          sed -i -e "s|^  url: .*|  url: $GITHUB_SERVER_URL/$GITHUB_REPOSITORY|" \
                 -e "s|^  branch: .*|  branch: $GITHUB_REF_NAME|" _config.yml
      # If this fails, the last book stays up, rather than one without real EEG.
      - run: make data
      - run: make book
      - uses: actions/upload-pages-artifact@v3
        with:
          path: build/demo/html
      - id: deploy
        uses: actions/deploy-pages@v4
