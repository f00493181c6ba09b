"""Speed, memory and accuracy, beside rivals in the same run. Run them as `python -m tests.benchmarks [NAME ...]`."""
