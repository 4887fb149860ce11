"""What ``robustness: auto`` costs a cleaned study, as a ratio of processor time.

``python benchmarks/robustness.py DATA``, where DATA is the folder of public recordings.
"""

import sys
from tempfile import TemporaryDirectory
from time import process_time

import compendium


def seconds(data, **settings):
    study = {
        "recordings": f"{data}/eegmat/Subject{{subject}}_{{condition}}.edf",
        "exclude": [f"{number:02}" for number in range(4, 12)],
        "clean": "auto",
        "reference": "average",
        "graphs": {"measures": []},
    }
    with TemporaryDirectory() as out:
        start = process_time()
        compendium.Cohort(study | settings, out, jobs=1).write_tables()
        return process_time() - start


if __name__ == "__main__":
    folder = sys.argv[1]
    seconds(folder, exclude=[f"{number:02}" for number in range(1, 12)])  # imports and compiling
    alone = seconds(folder)
    robust = seconds(folder, robustness="auto")
    print(f"{alone:.0f} s alone, {robust:.0f} s with robustness: {robust / alone:.2f} times")
