import subprocess
import sys

from tests.browser.driving import ROOT

# In a process of its own, since the shortcuts stay.
SAME_PAGE = """
import json, re
from bokeh.document import Document
from panel.io.state import set_curdoc
from explorer.app import create_page
from explorer.server.shortcuts import take_shortcuts

def page():
    with set_curdoc(document := Document()):
        create_page().server_doc(document, location=False)
        text, seen = json.dumps(document.to_json(deferred=False)["roots"]), {}
    # Ids and made-up names count up from one page to the next.
    made_up = r"p\\d{4,}|[A-Za-z]\\d{5}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
    return re.sub(made_up, lambda name: str(seen.setdefault(name[0], len(seen))), text)

page()  # the first also defines the classes
plain = page()
take_shortcuts()
assert "histogram" in plain and page() == page() == plain
"""


def test_the_shortcuts_change_nothing_that_the_browser_gets():
    subprocess.run([sys.executable, "-c", SAME_PAGE], cwd=ROOT, check=True)
