"""Print the path of the script that `spark-submit` runs."""

from pathlib import Path

if __name__ == "__main__":
    print(Path(__file__).with_name("submit.py"))
