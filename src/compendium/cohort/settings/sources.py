"""The section that moves a study from the electrodes to places in the brain."""

from typing import Literal

from compendium.cohort.base.section import Label, Settings
from compendium.cohort.registry import Measure, all_measures
from compendium.wording import joined

_OTHER = {"lcmv": "eloreta", "eloreta": "lcmv", "auto": "swapped", "swapped": "auto"}
ATLAS = "auto"
DEFAULTS = {"measures": ["power", "mim"], "graphs": {"measures": []}}
"""What a study with sources takes for the settings that it leaves out."""


class Sources(Settings):
    """Measuring at places in the brain, in an adult's template head."""

    places: Label = ATLAS
    """A table of your own places, with the columns `name`, `x`, `y`, `z` (MNI, in mm) and, if
    wanted, `network`. Default: 135 places in five networks, from Dosenbach et al. (2010)."""
    inverse: Literal["auto", "swapped", "lcmv", "eloreta"] = "auto"
    """`lcmv` or `eloreta`, for every measure. `auto` takes LCMV for coupling and eLORETA for power,
    and `swapped` the reverse."""

    def inverse_for(self, measure: Measure) -> str:
        """The inverse behind one measure."""
        usual = "eloreta" if measure.kind == "channel" else "lcmv"
        return {"auto": usual, "swapped": _OTHER[usual]}.get(self.inverse, self.inverse)

    def with_other_inverse(self) -> "Sources":
        """The same places, with the other inverse for each measure."""
        return self.model_copy(update={"inverse": _OTHER[self.inverse]})


def measure_problems(names: list[str], sources: Sources | None) -> list[str]:
    """Why some measures cannot be taken where a study measures."""
    if sources is None:
        return ["mim needs sources: auto; at the electrodes, use wpli"] if "mim" in names else []
    sound = [name for name, each in all_measures().items() if each.lagged]
    leaky = [name for name in names if all_measures()[name].kind != "channel" and name not in sound]
    if not leaky:
        return []
    return [
        f"with sources, {joined(leaky)} would measure leakage: each place's signal is a mixture of "
        f"its neighbours', so unlinked places look coupled. Use one of {', '.join(sound)}, or "
        "leave out measures, and any regions of electrodes"
    ]
