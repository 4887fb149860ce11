"""From a study file to tables.

Start at ``results``, which holds ``Cohort``; to add a measure, start at ``registry``. The
sub-packages are the stages that a recording passes, in this order:

``settings``     the study and its file
``discovery``    which recordings there are
``readers``      one source to an MNE object
``brain``        the template head, and filters from the electrodes to the brain
``preparing``    clean windows and trials
``measures``     what is computed on each recording
``computing``    keys, jobs and the store
``tabulating``   ``measures.csv`` and ``quality.csv``
``comparing``    ``statistics.csv`` and ``claims.csv``

``outputs`` writes a whole run, ``drafting`` holds the commands that write and check a study, and
``base`` has the vocabulary that all of them share.
"""
