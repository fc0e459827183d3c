"""Speed and memory, measured from outside. `python3 run.py benchmark` runs them all."""
