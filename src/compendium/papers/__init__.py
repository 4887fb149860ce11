"""The three papers, figure by figure.

``reproduce`` is the command, ``paper`` is what a paper's notebook calls, and ``verdicts`` judges.
``made`` finds what has been executed, and ``assembling`` turns it into pages, with the help of
``findings`` and ``gallery``. The modules of ``items`` make the figures and tables, with the papers'
own tests from ``procedures`` and ``kinds``.
"""
