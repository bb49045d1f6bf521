"""python -m benchmarks.speed [TOPIC...]"""

from argparse import ArgumentParser
from pathlib import Path

from benchmarks.topics import measurements, print_table

parser = ArgumentParser(description="Measures quakehouse and its peers in one run.")
parser.add_argument("topics", nargs="*")
parser.add_argument("--data", type=Path, default=Path("../shared"), help="holds catalogs/california-scedc")
options = parser.parse_args()
if not (options.data / "catalogs" / "california-scedc").is_dir():
    parser.error(
        "put SCEDC's yearly catalogs of 1993 to 2018 in DATA/catalogs/california-scedc, and pass --data DATA"
    )
print_table(
    ["Work", "Ours", "Against", "Theirs", "Ratio", "Target"],
    (
        ratio
        for measure in measurements("benchmarks.speed", options.topics)
        for ratio in measure(options.data)
    ),
)
