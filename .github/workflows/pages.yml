# Publishes the site. In the repository's Settings, under Pages, choose the source "GitHub Actions".
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

env:
  # Where pip finds kcdb-site, which is on no package index: a git address such as
  # git+https://github.com/OWNER/REPOSITORY@COMMIT, or the path of a wheel in this repository.
  KCDB_SITE_SOURCE: "."

permissions:
  contents: read
  pages: write
  id-token: write

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - id: pages
        uses: actions/configure-pages@v6
      - run: python -m pip install "${KCDB_SITE_SOURCE:?Set it in .github/workflows/pages.yml}"
      - run: kcdb-site build --strict --base-url "$BASE_URL"
        env:
          BASE_URL: ${{ steps.pages.outputs.base_url }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
          include-hidden-files: true # for .nojekyll

  deploy:
    needs: build
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
