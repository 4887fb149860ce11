"""Catching a misspelt channel in the study before anything is computed."""

from collections.abc import Iterable

from compendium.cohort.base.channels import canonical
from compendium.cohort.base.recording import Recording
from compendium.cohort.settings.preparation import Bipolar
from compendium.cohort.settings.regions import regions_of
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown


def misspelt_channels(study: Study, recordings: Iterable[Recording]) -> list[str]:
    """Name each channel in the settings that no file has, opening only as many as it takes."""
    named = dict.fromkeys(map(canonical, study.channels or []), "channels")
    if isinstance(study.reference, Bipolar):
        named |= {canonical(end): "reference" for pair in study.reference.bipolar for end in pair}
    regions = {} if study.sources else regions_of(study, [])  # those would name places
    for name, region in regions.items():
        named |= dict.fromkeys(region.channels, f"regions.{name}")
    seen: set[str] = set()
    for source in (source for recording in recordings for source in recording.sources):
        if seen.issuperset(named):
            break
        from compendium.cohort.preparing.montage import derive
        from compendium.cohort.readers import read
        from compendium.cohort.readers.base import of_type

        try:
            scalp = of_type(read(source, study).signal, "eeg")
            seen.update(scalp)
            seen.update(derive(scalp, [], study).outputs)
        except InputError:
            continue
    return [
        f"{setting}: {unknown('scalp channel', name, seen)}"
        for name, setting in named.items()
        if seen and name not in seen
    ]
