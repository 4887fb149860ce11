"""Executing the chapters with papermill and binding them with Jupyter Book.

Facts travel as data and become sentences last. A row of any table of tests is a ``Finding``,
``statements.details`` words it for every caption and sentence, and ``story`` sorts the findings by
what may be claimed. Each module of ``sections`` is one topic, with its calculations first and its
display below.

To show a column wherever a finding is stated, give ``Finding`` a field of the same name with a
default, and add a line to ``details``. A column that no table has yet is computed in
``Cohort.with_details``, and goes to the end of each file.
"""
