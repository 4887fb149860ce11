"""The lead field that the lesson on sources builds on."""

import numpy as np
import pytest

from compendium.cohort.brain.signals import template_lead_field

CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()


@pytest.mark.slow
def test_a_dipole_is_positive_on_the_side_to_which_it_points():
    lead_field, places = template_lead_field(CAP)
    (maps,) = lead_field[places["name"] == "post cingulate 73"]  # below the vertex
    right, forwards, upwards = (CAP[row] for row in maps.argmax(axis=0))
    assert right in ("C4", "T8")
    assert forwards in ("Fz", "Fp1", "Fp2")
    assert upwards == "Cz"
    np.testing.assert_allclose(lead_field.sum(axis=1), 0, atol=1e-12)


@pytest.mark.parametrize("extra", ["ECG", "Cz"])
def test_an_unknown_or_repeated_electrode_is_refused(extra):
    with pytest.raises(ValueError, match="a 10-05 name of its own"):
        template_lead_field([*CAP, extra])
