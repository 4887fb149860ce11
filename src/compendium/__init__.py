"""Measuring synchronization in EEG.

The public names are listed in ``__init__.pyi``. Each loads its module on first use, so importing
the package is quick.
"""

import lazy_loader

from compendium import _moved, resources

__version__ = (
    resources.bundled("CITATION.cff").read_text("utf-8").split("\nversion: ")[1].split()[0]
)
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_moved.install()
