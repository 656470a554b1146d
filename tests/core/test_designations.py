import random
import re
import string

import pytest
from mpc_designation import unpack

from bomfit.core.designations import (
    are_sibling_fragments,
    checked,
    folder_name,
    from_columns,
    normalise,
    provisional_in_columns,
    to_columns,
)
from bomfit.core.errors import InputError

SPELLINGS = {
    "2010 VL65": ["2010VL65", "2010 vl65", " 2010_VL65 ", "K10V65L", "(2010 VL65)", "2010 VL 65"],
    "523599": ["q3599", "(523599)", "(523599) 2003 RM", "523599 (2003 RM)"],
    "433": ["00433", "(433) Eros", "433 Eros", "433 Eros (A898 PA)"],
    "100345": ["A0345"],
    "3140113": ["~AZaz"],
    "A899 CA": ["1899 CA", "a899ca", "I99C00A"],
    "1925 AA": ["A925 AA", "J25A00A"],
    "73P": ["73p", "0073P", "73P/Schwassmann-Wachmann", "73P/Schwassmann-Wachmann 3"],
    "67P": ["67P/C-G", "67P/C.-G.", "67P/Churyumov-Gerasimenko", "(67P/C-G)"],
    "45P": ["45P/H-M-P", "45P/H.-M.-P", "45P/Honda-Mrkos-Pajdusakova"],
    "29P": ["29P/S-W", "29P/S-W 1", "29P/S-W1"],
    "57P": ["57P/dT-N-D", "57P/du T-N"],
    "57P-B": ["57P/du Toit-Neujmin-Delporte-B"],
    "332P-A": ["332P/Ikeya-Murakami-A", "332P-A/I-M"],
    "73P-C": [
        "73p-c",
        "73P/S-W 3-C",
        "73P-C/S-W",
        "73P-C/Schwassmann-Wachmann",
        "73P/Schwassmann-Wachmann 3-C",
    ],
    "P/2004 A1": ["p/2004a1", "PK04A010", "P/2004 A1 (LONEOS)"],
    "D/1993 F2-B": ["DJ93F02b"],
    "1I": ["1i", "0001I", "1I/'Oumuamua", "1I/2017 U1"],
    "3I": ["3I/ATLAS"],
    "2040 P-L": ["PLS2040", "2040p-l"],
    "2026 CZ6190": ["_QC0aEM"],
    "P/2025 DA620": ["P_PD0000"],
}


@pytest.mark.parametrize("designation", SPELLINGS)
def test_every_spelling_gives_the_mpcs(designation):
    others = [designation, folder_name(designation), *SPELLINGS[designation]]
    assert {normalise(text) for text in others} == {designation}
    assert from_columns(to_columns(designation)) == designation
    assert len(to_columns(designation)) == 12


@pytest.mark.parametrize("label", ["Apophis", "P10kefK", "C12J001", "L00Wc3E", "A11Ey4K", "ZTF0Ep4"])
def test_names_and_observers_labels_stay(label):
    assert normalise(label) == from_columns(to_columns(label)) == label


@pytest.mark.parametrize(
    ("columns", "designation"),
    [
        ("q3599K03R00M", "523599"),
        ("0001IK17U010", "1I"),
        ("0141PJ94P01b", "141P-B"),
        ("0073P     bc", "73P-BC"),
        ("    CK22E030", "C/2022 E3"),
        ("2010 VL65   ", "2010 VL65"),
    ],
)
def test_columns(columns, designation):
    assert from_columns(columns) == designation


@pytest.mark.parametrize("text", ["", "..", "../x", "a/b", "/etc", "x&des=1", "a\\b", "x" * 100, "P/../x"])
def test_what_cannot_name_a_folder_is_refused(text):
    with pytest.raises(InputError, match="not a designation"):
        checked(text)


@pytest.mark.parametrize(
    ("columns", "provisional"),
    [
        ("~16ZjK16T56A", "2016 TA56"),
        ("0001IK17U010", "I/2017 U1"),
        ("     K16T56A", ""),
        ("0073P     bc", ""),
        ("    CK22E030", ""),
    ],
)
def test_the_designation_beside_a_number(columns, provisional):
    assert provisional_in_columns(columns) == provisional


def test_only_two_pieces_of_one_comet_are_siblings():
    assert are_sibling_fragments("73P-B", "73P-BC") and are_sibling_fragments("C/2019 Y4-A", "C/2019 Y4-B")
    for pair in (("73P", "73P-C"), ("73P-C", "73P-C"), ("73P-B", "57P-A"), ("2040 P-L", "2040 T-1")):
        assert not are_sibling_fragments(*pair)


def test_normalising_twice_changes_nothing():
    rng = random.Random(1)
    texts = [text for spellings in SPELLINGS.values() for text in spellings]
    for _ in range(5000):
        letters = list(rng.choice(texts))
        for _ in range(rng.randrange(1, 3)):
            letters[rng.randrange(len(letters))] = rng.choice([*"019AIKPZaz_~/-() ", ""])
        once = normalise("".join(letters))
        assert normalise(once) == once


def test_published_pairs(shared):
    """Left out: satellites, spacecraft, comets before 1800, and labels that are also valid designations."""
    lines = (shared / "reference/format-samples/designations/packed-unpacked.txt").read_text().splitlines()
    pairs = [(line[:12], line[16:].strip()) for line in lines if line[12:16].strip() in ("0", "1", "2", "3")]
    pairs = [pair for pair in pairs if "#" not in pair[0] and not re.match(r"C/(\d{1,3}|17\d\d) ", pair[1])]
    assert len(pairs) > 45
    for columns, unpacked in pairs:
        assert from_columns(columns) == normalise(unpacked)
        if not re.match(r"\(|18", unpacked):
            assert normalise(unpacked) == unpacked


def test_the_short_way_agrees_with_the_library():
    draw, digits = random.Random(0), string.digits + string.ascii_letters
    for _ in range(2000):
        year = draw.choice([f"J{draw.randrange(25, 100)}", f"K{draw.randrange(100):02}"])
        cycle = draw.choice(digits) + draw.choice(string.digits)
        for packed in (
            f"{year}{draw.choice('AHJY')}{cycle}{draw.choice('AHJZ')}",
            f"{cycle}{draw.randrange(1, 1000):03}",
        ):
            assert normalise(packed) == normalise(unpack(packed)) == unpack(packed)
