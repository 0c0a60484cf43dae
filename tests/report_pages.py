"""Reading a report without a browser."""

from collections import Counter
from html.parser import HTMLParser

from procsyn import Superstructure
from procsyn_plugins.units import Feed, Product
from study_plants import Boiler
from support import plain

NAMES = ["<script>", "=1+1", "[red]", 'a"b\\', "反应器"]


class Page(HTMLParser):
    """Its `text` with single blanks, its `tags`, its `headings`, its tables' `rows` and its `images`."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.headings, self.rows, self.images = Counter(), [], [], []
        self._pieces, self._marks, self._is_code = [], [], False
        self.feed(path.read_text(encoding="utf-8"))
        self.text = self._since(0)

    def handle_starttag(self, tag, attrs):
        self.tags[tag] += 1
        self._is_code = tag in ("script", "style")
        self._pieces += [] if tag == "wbr" else [" "]
        if tag == "tr":
            self.rows.append([])
        elif tag == "img":
            self.images.append(dict(attrs)["src"])
        elif tag in ("td", "th", "h2", "h3", "h4"):
            self._marks.append(len(self._pieces))

    def handle_endtag(self, tag):
        self._is_code = False
        if tag in ("td", "th"):
            self.rows[-1].append(self._since(self._marks.pop()))
        elif tag in ("h2", "h3", "h4"):
            self.headings.append(self._since(self._marks.pop()))

    def handle_data(self, data):
        self._pieces += [] if self._is_code else [data]

    def _since(self, mark):
        return " ".join("".join(self._pieces[mark:]).split())


def named_plant():
    """Ten of A at a price of 2, through one of five units with awkward names, which cost 1 to 5."""
    plant = Superstructure(["A"])
    choice = plant.choice("way")
    for cost, name in enumerate(NAMES, 1):
        choice.add(name, Boiler(1.0), fixed_cost=cost)
    plant.connect(plant.add("feed", Feed({"A": 1}, price=2)), choice, plant.add("product", Product(flow=10)))
    return plain(plant)
