"""The reference of the calls is made from their docstrings, so each must describe all its parameters."""

import inspect
import re

import pytest

import bomfit


@pytest.mark.parametrize("name", [name for name in bomfit.__all__ if not name.endswith("Error")])
def test_a_public_call_lists_its_parameters_in_order(name):
    call = getattr(bomfit, name)
    section = re.search(r"^Parameters\n-+\n(.*?)(^\w+\n-+$|\Z)", inspect.getdoc(call), re.M | re.S)
    headings = re.findall(r"^\**(\w[\w, ]*?)(?: :.*)?\n    \S", section[1], re.M)
    assert ", ".join(headings).split(", ") == list(inspect.signature(call).parameters)
