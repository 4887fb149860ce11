# Jupyter Book's settings. `compendium build` stages this file with book/ and the executed chapters.
title: Measuring Synchronization in EEG
author: the EEG Synchronization Compendium contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off"  # papermill has executed them

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

# With the address of a public repository here, each chapter gets a button that opens it on Binder.
# The workflow that publishes the book fills it in.
repository:
  url: ""
  branch: main

html:
  home_page_in_navbar: true

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.viewcode
    - numpydoc
    - compendium.publish.extension
  config:
    autodoc_typehints: none  # the docstrings give the types, with their units
    autodoc_member_order: bysource
    autosummary_generate: false
    numpydoc_show_class_members: false
    toc_object_entries_show_parents: hide
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    # Each chapter ends with its own references, so a work can be listed on several pages.
    suppress_warnings: [bibtex.duplicate_citation, bibtex.duplicate_label]
    math_number_all: true
    myst_heading_anchors: 3
    smartquotes: false  # labels from users' files must read as they were written
    html_copy_source: false
    html_show_sourcelink: false
    html_theme_options:
      use_download_button: false
      repository_provider: github  # or the theme refuses the address of a host that it does not know
      collapse_navbar: true  # saves working out every page's sections for every other page
      navbar_persistent: []  # the sidebar has the search field
    html_context:
      default_mode: light  # the figures are drawn on white
