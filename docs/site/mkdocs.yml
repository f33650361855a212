# `make docs` builds this. pages.py adds the home page, the contents and the references.
site_name: fstgrammar
docs_dir: ..
site_dir: ../../out/site
exclude_docs: |
  /site/*
  !/site/extra.css
extra_css: [site/extra.css]
use_directory_urls: false
strict: true
hooks: [pages.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The theme would load its fonts from another host.
  font: false
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences:
      preserve_tabs: true
  - toc:
      permalink: true
      # The same anchors as on a repository's web pages.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search:
      # Find `nbest` in `--nbest`, and `rule` in `fstgrammar.rules.rule`.
      separator: '[\s\-,:;.=/()\[\]"]+'
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options:
            filters: public
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_toc_entry: false
            show_if_no_docstring: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
