# Flowlab builds this itself, and serves it under /help/. See flowlab/manual/.
site_name: Flowlab manual
use_directory_urls: false
exclude_docs: /theme/
theme:
  name: null
  custom_dir: docs/theme
  include_search_page: true
plugins: [search]
markdown_extensions:
  - sane_lists
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
