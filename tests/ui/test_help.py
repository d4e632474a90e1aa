"""The help that ships with the page."""

import re

from loopbench.options import OPTIONS
from loopbench.ui.help import NOTES, TOPICS, address, help_page


def test_every_link_leads_to_its_entry_and_none_leads_outside():
    for name in [*NOTES, *(name for name, row in OPTIONS.items() if row.label)]:
        topic, _, anchor = address(name).removeprefix("help/").partition("#")
        assert f'id="{anchor}"' in help_page(topic)
    for topic in TOPICS:
        assert set(re.findall(r'href="([^"]*)"', help_page(topic))) == {*TOPICS, "data:,"}
        assert ".md" not in help_page(topic)


def test_a_tab_explains_its_own_fields_and_their_units():
    assert "Loss in joints <small>in mΩ, --extra-loss" in help_page("design")
    assert "Loss in joints <small>" not in help_page("tune")
