"""Which second line of an 80-column file belongs to which first line.

A file that has been sorted or merged can hold a second line before its first, or far from it.
"""

from collections import defaultdict
from collections.abc import Sequence

Numbered = tuple[int, str]
"""A line's number, and its text."""

_FIRST_NOTES_BY_SECOND = {"s": "SXx", "t": "TXx", "v": "VXx", "w": "WXx", "r": "R", "q": "Q"}
_NEED_A_SECOND_LINE = "SVWRQ"  # a lone T is a transit circle


def is_second(record: str) -> bool:
    """Whether column 15 marks the record as the second line of a pair."""
    return record[14:15] in _FIRST_NOTES_BY_SECOND


def needs_second(record: str) -> bool:
    """Whether the record is of no use without a second line."""
    return record[14] in _NEED_A_SECOND_LINE


def moment_of(record: str) -> tuple[str, str]:
    """The date and the station, which the two lines of a pair share."""
    return record[15:32].rstrip(" 0"), record[77:80]


def paired(records: Sequence[Numbered]) -> list[list[Numbered]]:
    """The records in groups, in the order of their first lines: a pair, or a line by itself.

    A second line that finds no first of its date and station stays with the line above it, if that lacks a
    second line. The reader can then say that the two disagree.
    """
    seconds = [index for index, (_, text) in enumerate(records) if is_second(text)]
    if not seconds:
        return [[record] for record in records]
    texts = [text for _, text in records]
    second_of = {i - 1: i for i in seconds if i and _rank(texts[i - 1], texts[i]) == _PERFECT}
    free: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for index, text in enumerate(texts):
        if index not in second_of and not is_second(text):
            free[moment_of(text)].append(index)
    strays = []
    for second in sorted(set(seconds) - set(second_of.values())):
        firsts = free[moment_of(texts[second])]
        ranked = [(rank, abs(second - i - 1), i) for i in firsts if (rank := _rank(texts[i], texts[second]))]
        if ranked:
            first = min(ranked)[2]
            second_of[first] = second
            firsts.remove(first)
        else:
            strays.append(second)
    for second in strays:
        if second and second - 1 not in second_of and _may_precede(texts[second - 1], texts[second]):
            second_of[second - 1] = second
    taken = set(second_of.values())
    return [
        [record, records[second_of[index]]] if index in second_of else [record]
        for index, record in enumerate(records)
        if index not in taken
    ]


_PERFECT = (False, False, False)


def _may_precede(first: str, second: str) -> bool:
    return len(first) > 14 and first[14] in _FIRST_NOTES_BY_SECOND[second[14]]


def _rank(first: str, second: str) -> tuple[bool, bool, bool] | None:
    """What speaks against the two as a pair, the gravest first. None if they cannot be one."""
    if not _may_precede(first, second) or moment_of(first) != moment_of(second):
        return None
    is_another_echo = second[14] in "rq" and _echo(first, 32) != _echo(second, 33)
    return is_another_echo, first[:12] != second[:12], first[14] in "Xx"


def _echo(record: str, delay_column: int) -> tuple[bool, bool, str]:
    """Whether a radar line has a delay and a Doppler shift, or their sigmas; and its transmitter."""
    return bool(record[delay_column:47].strip()), bool(record[47:62].strip()), record[68:71]
