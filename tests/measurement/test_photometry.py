import numpy as np
import pytest

from bomfit.measurement.photometry import unused_magnitudes

NIGHTS = np.arange(12)
VARIED = 20 + NIGHTS / 10


@pytest.mark.parametrize(
    "band", ["VR", "Gb", "Gr", "Lu", "Lg", "Su", "u", "U", "Uj", "J", "H", "K", "L", "Y", "Ao", "Pw", "Rc"]
)
def test_the_mpcs_bands_are_converted(band):
    assert unused_magnitudes(VARIED, np.full(12, band), NIGHTS) == []


def test_other_bands_are_counted_by_name():
    (warning,) = unused_magnitudes(VARIED, np.array(["W3"] * 5 + [""] * 4 + ["V"] * 3), NIGHTS)
    assert warning.endswith(": 5 in the band 'W3'; 4 without a band.")


@pytest.mark.parametrize(
    ("magnitudes", "count"), [(np.full(12, 20.0), 12), (np.append(VARIED[2:], [1, 0.1]), 2)]
)
def test_placeholders_are_not_used(magnitudes, count):
    (warning,) = unused_magnitudes(magnitudes, np.full(12, "V"), NIGHTS)
    assert f": {count} that are too bright, or the same" in warning
