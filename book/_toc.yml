format: jb-book
root: index
parts:
  - caption: The course
    chapters:
      - file: syllabus
      - file: notebooks/00_cohort
      - file: notebooks/01_linear_coherence
      - file: notebooks/02_wavelet_coherence_pdc
      - file: notebooks/03_phase_synchronization
      - file: notebooks/04_generalized_synchronization
      - file: notebooks/05_surrogates
      - file: notebooks/06_graphs
      - file: notebooks/07_erp
      - file: notebooks/08_statistics
      - file: notebooks/09_which_measure
      - file: notebooks/10_sources
      - file: notebooks/11_classification
  - caption: The papers
    chapters:
      - file: ledger
      - file: notebooks/sakkaliszervakis2009
      - file: notebooks/sakkalis2009
      - file: notebooks/iordanidou2012
      - file: errata
  - caption: Results
    chapters:
      - file: summary
  - caption: Guide
    chapters:
      - file: manual/installing
      - file: manual/guide
      - file: manual/notebook
      - file: manual/choosing
  - caption: Reference
    chapters:
      - file: manual/cohort
      - file: manual/settings
      - file: manual/formats
      - file: manual/preparation
      - file: manual/measures
      - file: manual/networks
      - file: manual/events
      - file: manual/sources
      - file: manual/statistics
      - file: manual/cautions
      - file: manual/outputs
      - file: manual/studies
      - file: manual/reproducing
      - file: manual/api
        sections:
          - file: manual/api_core
          - file: manual/api_fourier
          - file: manual/api_timefreq
          - file: manual/api_var
          - file: manual/api_phases
          - file: manual/api_state_space
          - file: manual/api_nulls
          - file: manual/api_networks
          - file: manual/api_event_related
          - file: manual/api_inference
          - file: manual/api_simulate
          - file: manual/api_figures
          - file: manual/api_cohort
      - file: manual/cluster
      - file: manual/limits
      - file: manual/architecture
      - file: manual/benchmarks
      - file: manual/validation
  - caption: Look up
    chapters:
      - file: glossary
      - file: references
