from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# By name, so that a learner's Untitled.ipynb or "01_randomness-Copy1.ipynb" is not tested.
LECTURES = sorted(p for p in ROOT.glob("lectures/[0-9][0-9]_*.ipynb") if p.stem[3:].isidentifier())
SOLUTIONS = sorted(p for p in ROOT.glob("solutions/*/*.ipynb") if p.stem == p.parent.name)
