site_name: dimreg
site_description: Numerical Laurent series of dimensionally regularised loop integrals
site_dir: build/site
strict: true
use_directory_urls: false # so that the pages open from the disk

theme:
  name: material
  font: false # web fonts would need the network
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [site/style.css]

hooks: [docs/site/hooks.py]
watch: [README.md, CONTRIBUTING.md, examples, python/dimreg]
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: /files/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            allow_inspection: false # read the source, and never import the compiled core
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false # most options arrive through **settings
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            show_attribute_values: false
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            show_symbol_type_heading: true

nav:
  - Overview: index.md
  - Getting started:
      - install.md
      - Tutorial: tutorial.md
      - examples.md
      - whats-new.md
  - User guide:
      - usage.md
      - kinematics.md
      - conventions.md
      - results.md
      - functions.md
      - loops.md
      - amplitudes.md
      - linear-lines.md
      - tsil.md
      - scans.md
      - plots.md
      - black-boxes.md
      - command-line.md
      - embedding.md
  - Reference:
      - api.md
      - scan-files.md
      - limits.md
      - accuracy.md
      - benchmarks.md
  - How the methods work:
      - methods/choice.md
      - methods/flow.md
      - methods/finite-parts.md
      - methods/two-loop-flow.md
      - methods/sectors.md
      - methods/a-and-b.md
      - methods/two-loop-method-b.md
      - methods/paper.md
  - Development:
      - contributing.md
