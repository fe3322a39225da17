import re
import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
EXPECTED = {
    "bell_local_bound": (None, r"bound 2 \(proved\).*bound 4 \(proved\).*bound 18 \(proved\)"),
    "column_generation": (None, r"keep=1: .* (0\.\d{4}) .*keep=20: .* \1 "),
    "frank_wolfe": (None, r"at most 0\.\d+\.\n.*proved to be nonlocal"),
    "heaviest_block": (None, r"holds (19|20) of the 20 planted rows"),
    "repeated_chsh": (None, r"31 of 64 \(proved\).*310 of 1024 \(found\)"),
    "closed_itemsets": (None, r"tea, jam, bread: ordered by cafe, hotel, school\n"),
    "compress_weights": (None, r"2\.06 +218 +\d\.\d\d% +1\d\.\d\d%\n"),
    "davis_biclique": ("networkx", r"^20 attendances\nWomen: .*\nEvents: E"),
    "digit_patterns": ("sklearn", r"unseen digits: 1[0-5]\.\d%.*all of them: 2\d\.\d%"),
    "rbm_ground_state": ("dimod", r"\.##\.\.##\.\n########\n########\n\.######\.\n"),
    "wine_biclusters": ("sklearn", r"^4\d wines, by cultivar \[3\d, \d, 0\], score \d+, high in:"),
    "role_mining": (None, r"in 5 roles \(the fewest possible\).*With 4 roles, \d+ grants"),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, capsys):
    package, pattern = EXPECTED[path.stem]
    if package:
        pytest.importorskip(package)
    runpy.run_path(str(path), run_name="__main__")
    assert re.search(pattern, capsys.readouterr().out, re.DOTALL)
