"""What text and arrays may leave unsaid: which way round they lie, their names and their rate.

Without labels, the shorter axis holds the channels if it has at most 300 entries, and the other has
more than 300 and is at least four times as long.
"""

from collections.abc import Sequence

from compendium.cohort.base.labels import counted
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError

_ROWS, _COLUMNS = ["channels", "samples"], ["samples", "channels"]
_MOST_CHANNELS = 300
"""An axis that is longer than this is not guessed to hold the channels."""


def _guessed(shape: Sequence[int], n_names: int | None) -> list[str] | None:
    order = sorted(range(len(shape)), key=lambda axis: shape[axis])
    named = [axis for axis in order if shape[axis] == n_names]
    if len(named) == 1:
        channels = named[0]
    elif len(shape) == 2 and min(shape) <= _MOST_CHANNELS < max(shape) >= 4 * min(shape):
        channels = order[0]
    else:
        return None
    *epochs, samples = (axis for axis in order if axis != channels)
    if epochs and not 3 * shape[epochs[0]] <= shape[samples] >= 100:
        return None
    return [{channels: "channels", samples: "samples"}.get(n, "epochs") for n in range(len(shape))]


def axes_of(shape: Sequence[int], reading: Reading, n_names: int | None = None) -> list[str]:
    """Name the axes of an array, by the setting, the number of channel names or the shape.

    Examples
    --------
    >>> axes_of((5000, 19), Reading())
    ['samples', 'channels']
    >>> axes_of((19, 512, 40), Reading(), n_names=19)
    ['channels', 'samples', 'epochs']
    """
    given = reading.orientation
    axes = {"rows": _ROWS, "columns": _COLUMNS}[given] if isinstance(given, str) else given
    axes = list(axes or _guessed(shape, n_names or len(reading.channel_names or ())) or ())
    size = " × ".join(map(str, shape))
    if len(axes) != len(shape):
        choice = "rows}` (or columns)" if len(shape) == 2 else "[epochs, channels, samples]}`"
        raise UnreadableError(
            f"it holds {size} numbers, and nothing says which axis has the channels. Set "
            f"`reading: {{orientation: {choice} to match the file."
        )
    if shape[axes.index("channels")] > max(4 * _MOST_CHANNELS, shape[axes.index("samples")]):
        raise UnreadableError(
            f"it holds {size} numbers, which would be {shape[axes.index('channels')]:,} channels; "
            "correct `reading.orientation`"
        )
    return axes


def names_for(count: int, reading: Reading) -> tuple[list[str], list[str]]:
    """Names for channels that have none, and a note if they had to be made up."""
    if reading.channel_names is None:
        note = (
            "The channels have no names, and so no positions; `reading.channel_names` gives some."
        )
        return [f"Ch{number}" for number in range(1, count + 1)], [note]
    if len(reading.channel_names) != count:
        raise UnreadableError(
            f"it has {counted(count, 'channel')}, but `reading.channel_names` lists "
            f"{len(reading.channel_names)}; give one name for each, in order"
        )
    return list(reading.channel_names), []


def required_rate(sfreq: float | None) -> float:
    """The sampling rate, which is never guessed."""
    if sfreq is None:
        raise UnreadableError(
            "the file does not state its sampling rate. Set `sfreq` in the study file, in Hz."
        )
    return sfreq
