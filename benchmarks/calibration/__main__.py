"""python -m benchmarks.calibration [TOPIC...]"""

from argparse import ArgumentParser

from benchmarks.topics import measurements, print_table

parser = ArgumentParser(description="Measures the size and power of each test on simulated catalogs.")
parser.add_argument("topics", nargs="*")
parser.add_argument("--catalogs", type=int, default=400)
parser.add_argument("--seed", type=int, default=0)
options = parser.parse_args()
print_table(
    ["Test", "Simulated catalogs", "Number", "As published", "Ours", "Target"],
    (
        rate
        for measure in measurements("benchmarks.calibration", options.topics)
        for rate in measure(options.catalogs, options.seed)
    ),
)
