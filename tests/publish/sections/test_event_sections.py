from unittest.mock import Mock

import numpy as np
import pytest

from compendium.publish.sections import event_components
from compendium.publish.sections.event_clusters import run_cluster_tests
from compendium.publish.sections.event_maps import show_coverage, show_erd
from compendium.publish.sections.event_values import averages, choose_channel
from compendium.publish.sections.events import (
    describe_trials,
    say_peak_findings,
    show_peaks,
    show_subject_peaks,
    show_trials,
    show_waveforms,
    shown_channel,
)


@pytest.fixture
def open_chapter(write_fif, noise, open_cohort):
    """A chapter of one subject with eight trials, which records what it is asked to show."""

    def make(**settings):
        write_fif("s1", noise(), marks=[(2 + 2 * k, 0, "tone") for k in range(8)])
        cohort = open_cohort(**settings)
        return Mock(cohort=cohort, study=cohort.study)

    return make


def test_a_study_without_events_gets_notes_and_nothing_else(open_chapter):
    chapter = open_chapter()
    show_trials(chapter)
    show_waveforms(chapter)
    show_peaks(chapter)
    show_coverage(chapter)
    event_components.show_components(chapter)
    assert run_cluster_tests(chapter) == []
    assert [call[0] for call in chapter.method_calls] == ["note", "note", "note"]
    assert "has no events" in chapter.note.call_args_list[0].args[0]


@pytest.mark.slow
def test_one_subject_without_ica_is_measured_but_not_compared(open_chapter):
    chapter = open_chapter(events={"names": ["tone"], "ica": None})
    show_peaks(chapter, "P3")
    show_subject_peaks(chapter, "P3")
    say_peak_findings(chapter)
    event_components.describe_components(chapter)
    event_components.show_main_activity_tests(chapter)
    assert [call[0] for call in chapter.method_calls] == ["table", "note"]
    table, _, caption = chapter.table.call_args.args
    assert "±" not in caption + table.to_string()
    assert "events.ica to null" in chapter.note.call_args.args[0]


def test_the_channel_shown_lies_in_a_region_unless_it_is_named(write_fif, noise, open_cohort):
    values = noise()
    values[0] *= 4  # the first channel is in no region
    write_fif("s1", values, marks=[(2 + 2 * k, 0, "tone") for k in range(8)])
    cohort = open_cohort(events={"names": ["tone"], "ica": None}, regions={"back": ["P3", "P4"]})
    chapter, erps = Mock(cohort=cohort, study=cohort.study), averages(cohort)
    loudest = choose_channel(erps)
    assert loudest not in ("P3", "P4")
    assert shown_channel(chapter, erps) in ("P3", "P4")
    assert shown_channel(chapter, erps, loudest) == loudest


def test_a_halved_rhythm_is_tabulated_as_three_quarters_less_power(write_fif, noise, open_cohort):
    values = noise()
    t = np.arange(values.shape[1]) / 100
    rhythm = np.where(t % 4 < 2, 100, 50) * np.sin(2 * np.pi * 10 * t)
    write_fif("s1", values / 10 + rhythm, marks=[(2 + 4 * k, 0, "go") for k in range(4)])
    asked = {"tmin": -1.5, "tmax": 1.9, "windows": {"late": [0.5, 1.4]}, "bands": {"mu": [9, 11]}}
    cohort = open_cohort(events=asked | {"ica": None}, regions={"back": ["P3", "P4"]})
    chapter = Mock(cohort=cohort, study=cohort.study)
    show_erd(chapter)
    shown = chapter.table.call_args.args[0].loc["back", "mu late"].item()
    assert float(shown.replace("−", "-")) == pytest.approx(-75, abs=1.5)


def test_losing_most_trials_is_noted(write_fif, noise, open_cohort):
    values = noise()
    values[0, 220:1100:200] = 900  # a spike in each of the first five trials
    write_fif("s1", values, marks=[(2 + 2 * k, 0, "tone") for k in range(8)])
    cohort = open_cohort(events={"names": ["tone"], "ica": None})
    chapter = Mock(cohort=cohort, study=cohort.study)
    describe_trials(chapter)
    assert "Only 3 of 8 trials" in chapter.note.call_args.args[0]
