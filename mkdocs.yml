# The manual as a site. `make docs` builds it in site/.
site_name: bomfit
site_description: Orbit determination for dark comets
use_directory_urls: false # so that the site also opens from a disk

theme:
  name: material
  font: false # no request to a font server
  features: [content.code.copy, navigation.footer, navigation.sections]

hooks:
  - scripts/manual.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 2
            separate_signature: true
            show_root_heading: true
            show_source: false
            members: false

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

nav:
  - Quick start: index.md
  - Guides:
      - dark-comet.md
      - figures.md
      - paper.md
      - searching.md
      - Tutorial in Python: tutorial.md
  - Help:
      - troubleshooting.md
      - glossary.md
      - warnings.md
      - references.md
  - The science:
      - verdict.md
      - sunlight.md
      - method.md
      - error-model.md
      - theory.md
      - validation.md
  - Running it:
      - usage.md
      - configs.md
      - results.md
      - page.md
      - services.md
      - formats.md
      - batch.md
      - table.md
      - screen.md
      - calibrate.md
      - ephemeris.md
      - forecast.md
      - export.md
      - evolve.md
      - performance.md
  - The code:
      - python.md
      - api.md
      - architecture.md
