"""python -m benchmarks.calibration [TOPIC...]"""

from argparse import ArgumentParser
from functools import partial

from benchmarks.topics import measurements, on_every_core, print_table

if __name__ == "__main__":
    parser = ArgumentParser(description="Measures the size and power of each test on simulated catalogs.")
    parser.add_argument("topics", nargs="*")
    parser.add_argument("--catalogs", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    topics = measurements("benchmarks.calibration", options.topics)
    print_table(
        ["Test", "Catalogs", "Number", "As published", "Ours", "Target"],
        on_every_core([partial(measure, options.catalogs, options.seed) for measure in topics]),
    )
